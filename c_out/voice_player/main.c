/* A voice player: 10 ms packets at 8 kHz, with 16-bit sequence numbers. The network pushes packets as
 * they come, and the sound card pulls one every 10 ms. It writes raw 16-bit samples.
 *
 *     cc main.c player.c -o player && ./player > voice.raw
 */
#include <stdio.h>

#include "player.h"

#define SLACK 3u /* packets to gather before playing: room for jitter, and a packet to bridge to */

static player_receiver_t receiver;
static bool playing;

static void on_packet(uint16_t sequence, const int16_t *samples)
{
    player_push(&receiver, sequence, samples);
}

static void on_tick(void)
{
    int16_t samples[PLAYER_PACKET_SIZE];
    playing = playing || (player_counts(&receiver)->held >= SLACK);
    if (playing) {
        (void)player_pull(&receiver, samples);
        fwrite(samples, sizeof(samples), 1, stdout);
    }
}

/* Stands in for the far end: a buzz at 125 Hz. */
static void send(int number)
{
    int16_t samples[PLAYER_PACKET_SIZE];
    for (int n = 0; n < PLAYER_PACKET_SIZE; n++) {
        const int phase = ((number * PLAYER_PACKET_SIZE) + n) % 64;
        samples[n] = (int16_t)((phase * (phase - 32) * (phase - 64)) / 2);
    }
    on_packet((uint16_t)(65500 + number), samples);
}

int main(void)
{
    player_receiver_init(&receiver);
    for (int tick = 0; tick < 200; tick++) {
        const int number = ((tick % 20) >= 18) ? (tick ^ 1) : tick; /* two swap places */
        if ((number % 9) != 8) {                                    /* or one is lost */
            send(number);
        }
        on_tick();
    }
    const player_counts_t *counts = player_counts(&receiver);
    fprintf(stderr, "%lu received, %lu filled\n", (unsigned long)counts->received, (unsigned long)counts->filled);
    return 0;
}
