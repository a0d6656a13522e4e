/* With an argument, runs a self-test. Without, reads cases (a count, samples, flags) and writes
 * their outputs, making every other call of the interface on the way. Each buffer is on the heap
 * and of the exact size, so that a sanitizer sees any overrun. */
#include <stdio.h>
#include <stdlib.h>

#include "gapmend.h"

static void inspect(gapmend_t *state, REAL *model, SAMPLE *held)
{
    gapmend_coefficients(state, model);
    gapmend_reflection(state, model);
    gapmend_flush(state, held);
    (void)gapmend_gap(state);
    (void)gapmend_deviation(state);
    (void)gapmend_dropout(state);
}

/* Carries on from the state that a case left, however wild. */
static void other_blocks(const gapmend_t *state, SAMPLE *samples, const bool *present, size_t count)
{
    gapmend_t *pair = malloc(2 * sizeof(*pair));
    int16_t *words = malloc(count * sizeof(*words));
    int16_t *tail = malloc(GAPMEND_DELAY * sizeof(*tail));
    pair[0] = pair[1] = *state;
    gapmend_process_i16(&pair[0], NULL, NULL, words, count);
    gapmend_bridge_i16(&pair[0], words, count / 2, &words[count / 2], count - count / 2);
    gapmend_bridge(&pair[1], samples, count / 3, &samples[count - count / 8], count / 8);
    gapmend_flush_i16(&pair[1], tail);
#ifndef FIXED
    int32_t *wide = malloc(count * sizeof(*wide));
    gapmend_process_i32(&pair[1], NULL, NULL, wide, count);
    gapmend_process_frames_i32(pair, 2, wide, NULL, wide, count / 2);
    free(wide);
#endif
    gapmend_process_frames_i16(pair, 2, words, NULL, words, count / 2);
    gapmend_process_frames(pair, 2, samples, present, samples, count / 2);
    free(pair);
    free(words);
    free(tail);
}

#ifdef GAPMEND_PACKET_SIZE
/* Sequence numbers that mostly count, and now and then do anything. */
static void bad_link(void)
{
    gapmend_receiver_t *receiver = malloc(sizeof(*receiver));
    void *packet = calloc(1, sizeof(receiver->packets[0]));
    uint32_t seed = 1, number = 0;
    gapmend_receiver_init(receiver);
    for (int n = 0; n < 3000; n++) {
        seed = seed * 1664525u + 1013904223u;
        number += (seed >> 26) == 0 ? seed : (seed >> 29) == 1 ? (seed >> 8) % 9 - 4 : 1;
        gapmend_push(receiver, number, packet);
        for (uint32_t pulls = (seed >> 20) % 3; pulls > 0; pulls--) {
            (void)gapmend_ready(receiver);
#ifdef PLAYER
            gapmend_play(receiver, packet, GAPMEND_PACKET_SIZE - (seed >> 16) % 9);
#else
            (void)gapmend_pull(receiver, packet);
#endif
        }
    }
    free(receiver);
    free(packet);
}
#endif

int main(int argc, char **argv)
{
    gapmend_t *state = malloc(sizeof(*state));
    REAL *model = malloc(GAPMEND_ORDER * sizeof(REAL));
    SAMPLE *held = malloc(GAPMEND_DELAY * sizeof(SAMPLE));
    uint32_t count;
    if (argc > 1) {
        const bool tolerant = argv[1][0] == 't';
        puts((tolerant ? gapmend_selftest_tolerant : gapmend_selftest)(state) ? "passed" : "failed");
#ifdef GAPMEND_PACKET_SIZE
        bad_link();
#endif
    }
    while (argc == 1 && fread(&count, sizeof(count), 1, stdin) == 1) {
        SAMPLE *samples = malloc(count * sizeof(*samples));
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
