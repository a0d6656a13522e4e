/* Usage: soak_player FRAMES PAUSE PPM CALL BURST. Plays a tone from a lossless link through the
 * player named gapmend, before and after a pause, and prints what soak_player.py reads. The sender
 * is PPM fast, and the link delivers once in BURST frames. Times are in frames, at 8 kHz. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "gapmend.h"

#define SETTLING 800000.0
#define FADING 32000.0
#define LONGEST_CALL 4096
#define PERIOD 50 /* of the tone */

static gapmend_receiver_t receiver;
static int16_t tone[PERIOD + GAPMEND_PACKET_SIZE];
static double now, due, spacing, burst; /* `due` is when the next packet is sent */
static uint64_t sent;
static size_t call;
static int last, step, peak; /* of the output: its last value, greatest step and greatest value */
static uint32_t delay;       /* the greatest */

static void run(double frames, bool is_sending)
{
    step = peak = 0;
    delay = 0u;
    for (const double end = now + frames; now < end; now += (double)call) {
        int16_t out[LONGEST_CALL];
        for (; is_sending && ((ceil(due / burst) * burst) <= now); due += spacing, sent++) {
            gapmend_push(&receiver, (uint32_t)sent, &tone[(sent * GAPMEND_PACKET_SIZE) % PERIOD]);
        }
        gapmend_play(&receiver, out, call);
        for (size_t n = 0u; n < call; last = out[n++]) {
            step = (abs(out[n] - last) > step) ? abs(out[n] - last) : step;
            peak = (abs(out[n]) > peak) ? abs(out[n]) : peak;
        }
        delay = (gapmend_counts(&receiver)->delay > delay) ? gapmend_counts(&receiver)->delay : delay;
    }
}

/* Frames spliced, waited, filled or dropped. */
static uint32_t upsets(void)
{
    const gapmend_counts_t *counts = gapmend_counts(&receiver);
    return counts->added + counts->removed + ((counts->filled + counts->dropped) * GAPMEND_PACKET_SIZE);
}

static void talk(double frames)
{
    due = now + 33.0;
    run(SETTLING, true);
    const uint32_t before = upsets();
    run(frames, true);
    printf("%lu %lu %ld %d %d ", (unsigned long)(upsets() - before), (unsigned long)delay,
        (long)gapmend_drift_ppm(&receiver), step, peak);
}

int main(int argc, char **argv)
{
    if ((argc != 6) || (atoi(argv[4]) < 1) || (atoi(argv[4]) > LONGEST_CALL)) {
        return 2;
    }
    spacing = GAPMEND_PACKET_SIZE / (1.0 + (1e-6 * atof(argv[3])));
    call = (size_t)atoi(argv[4]);
    burst = atof(argv[5]);
    for (int n = 0; n < (PERIOD + GAPMEND_PACKET_SIZE); n++) {
        tone[n] = (int16_t)lrint(10000.0 * sin((2.0 * acos(-1.0) * n) / PERIOD));
    }
    gapmend_receiver_init(&receiver);
    talk(atof(argv[1]));
    run(FADING + (double)delay, false);
    run(atof(argv[2]), false);
    printf("%d ", peak);
    talk(SETTLING);
    return 0;
}
