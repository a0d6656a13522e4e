/* Usage: soak SAMPLES GAP. Runs the filter named gapmend for long, and prints what soak.py reads. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "gapmend.h"

#define PARTS 10
#define SETTLING 100000u
#define PROBE 1000000u
#define LOSS 0.1
#define BOUND 40.0 /* the signal stays within 20 of zero, and a fill within twice its range */
#ifdef COUNTS
typedef int16_t sample;
#define UNIT 500.0
#define SAMPLE(x) ((int16_t)lrint((x) * UNIT))
#else
typedef float sample;
#define UNIT 1.0
#define SAMPLE(x) ((float)(x))
#endif

typedef struct {
    uint64_t seed;
    double last, before;
    double truth[256]; /* by sample number, to look back by the delay */
    uint64_t count;
} source;

static double uniform(source *s)
{
    s->seed = (s->seed * 6364136223846793005u) + 1442695040888963407u;
    return (double)(s->seed >> 11) * 0x1p-53;
}

static double next_sample(source *s)
{
    const double x = (1.5 * s->last) - (0.7 * s->before) + (3.4641 * (uniform(s) - 0.5));
    s->before = s->last;
    s->last = x;
    return x;
}

/* The SNR in dB over the next samples of a resonance that never repeats. Packets of PACKET samples
 * are lost at random, and if they are longer than one, every other loss is bridged. */
static double run(gapmend_t *state, source *s, uint64_t samples)
{
    double signal = 0.0, error = 0.0;
    for (uint64_t n = 0; n < samples; n += PACKET) {
        sample in[PACKET], out[PACKET];
        for (int i = 0; i < PACKET; i++) {
            s->truth[(s->count + i) % 256u] = next_sample(s);
            in[i] = SAMPLE(s->last);
        }
        const double luck = uniform(s);
        if ((PACKET > 1) && (luck < LOSS / 2)) {
            source ahead = *s;
            for (int i = 0; i < PACKET; i++) {
                in[i] = SAMPLE(next_sample(&ahead));
            }
            gapmend_bridge(state, out, PACKET, in, PACKET);
        } else {
            gapmend_process(state, (luck < LOSS) ? NULL : in, NULL, out, PACKET);
        }
        for (int i = 0; i < PACKET; i++) {
            const double truth = s->truth[(s->count++ - GAPMEND_DELAY) % 256u];
            signal += truth * truth;
            error += (truth - (out[i] / UNIT)) * (truth - (out[i] / UNIT));
        }
    }
    return 10.0 * log10(signal / error);
}

/* How much better, in dB, this state does than a new one on the same samples. */
static double against_new(gapmend_t state, source s)
{
    source same = s;
    gapmend_t young;
    gapmend_init(&young);
    run(&state, &s, SETTLING);
    run(&young, &same, SETTLING);
    return run(&state, &s, PROBE) - run(&young, &same, PROBE);
}

/* Whether the output stays bounded through a gap, and the count of it stops at its limit. */
static bool survives(gapmend_t *state, uint64_t gap)
{
    bool ok = true;
    uint64_t expected = gapmend_gap(state);
    for (uint64_t n = 0; n < gap; n++) {
        if ((gap <= UINT32_MAX) && (n == gap / 2u)) { /* too short to reach the limit unaided */
            expected = state->gap = UINT32_MAX - (uint32_t)(gap / 4u);
        }
        expected += expected < UINT32_MAX;
        ok &= fabs(gapmend_step(state, 0, false) / UNIT) <= BOUND;
        ok &= gapmend_gap(state) == expected;
    }
    return ok;
}

int main(int argc, char **argv)
{
    if (argc != 3) {
        return 2;
    }
    source s = {.seed = 1u};
    gapmend_t state;
    gapmend_init(&state);
    run(&state, &s, SETTLING);
    for (int part = 0; part < PARTS; part++) {
        printf("%.6f ", run(&state, &s, strtoull(argv[1], NULL, 10) / PARTS));
    }
    printf("%.6f ", against_new(state, s));
    printf("%d ", survives(&state, strtoull(argv[2], NULL, 10)));
    printf("%.6f\n", against_new(state, s));
    return 0;
}
