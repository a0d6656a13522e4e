/* With an argument, runs the self-test. Without, reads cases (a count, samples, flags) and writes
 * their outputs, making every other call of the interface on the way. Each buffer is on the heap
 * and of the exact size, so that a sanitizer sees any overrun. */
#include <stdio.h>
#include <stdlib.h>

#include "gapmend.h"

static void inspect(gapmend_t *state, REAL *model, REAL *held)
{
    gapmend_coefficients(state, model);
    gapmend_reflection(state, model);
    gapmend_flush(state, held);
    (void)gapmend_gap(state);
    (void)gapmend_deviation(state);
    (void)gapmend_dropout(state);
}

/* Carries on from the state that a case left, however wild. */
static void other_blocks(const gapmend_t *state, REAL *samples, const bool *present, size_t count)
{
    gapmend_t *pair = malloc(2 * sizeof(*pair));
    int16_t *words = malloc(count * sizeof(*words));
    pair[0] = pair[1] = *state;
    gapmend_process_i16(&pair[0], NULL, NULL, words, count);
    gapmend_process_frames_i16(pair, 2, words, NULL, words, count / 2);
    gapmend_process_frames(pair, 2, samples, present, samples, count / 2);
    free(pair);
    free(words);
}

int main(int argc, char **argv)
{
    gapmend_t *state = malloc(sizeof(*state));
    REAL *model = malloc(GAPMEND_ORDER * sizeof(REAL));
    REAL *held = malloc(GAPMEND_DELAY * sizeof(REAL));
    uint32_t count;
    (void)argv;
    if (argc > 1) {
        puts(gapmend_selftest(state) ? "passed" : "failed");
    }
    while (argc == 1 && fread(&count, sizeof(count), 1, stdin) == 1) {
        REAL *samples = malloc(count * sizeof(*samples));
        bool *present = malloc(count * sizeof(*present));
        if (fread(samples, sizeof(*samples), count, stdin) != count
            || fread(present, sizeof(*present), count, stdin) != count) {
            return 2;
        }
        gapmend_init(state);
        for (size_t n = 0; n < count; n++) {
            inspect(state, model, held);
            gapmend_process(state, &samples[n], &present[n], &samples[n], 1);
        }
        fwrite(samples, sizeof(*samples), count, stdout);
        other_blocks(state, samples, present, count);
        free(samples);
        free(present);
    }
    free(state);
    free(model);
    free(held);
    return 0;
}
