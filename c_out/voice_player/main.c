/* A voice player: 10 ms packets at 8 kHz, with 16-bit sequence numbers. The radio's interrupt puts
 * packets in a queue. The audio task, which wakes when I2S needs a DMA buffer, pushes them and plays.
 * Here main stands in for the hardware, and two minutes of raw 16-bit samples go to standard output.
 *
 *     cc main.c player.c -o player && ./player > voice.raw
 */
#include <stdio.h>

#include "player.h"

#define DMA_FRAMES 128u /* any size will do */
#define QUEUE_LENGTH 16u /* a power of two, with room for the packets that a stall releases at once */

typedef struct {
    uint16_t sequence;
    int16_t samples[PLAYER_PACKET_SIZE];
} packet_t;

static player_receiver_t receiver; /* only the audio task touches it */

/* One writer and one reader on one core need no lock. With two cores, use your RTOS's queue. */
static volatile packet_t queue[QUEUE_LENGTH];
static volatile unsigned written;
static volatile unsigned taken;

static void radio_interrupt(const packet_t *packet)
{
    if ((written - taken) < QUEUE_LENGTH) { /* or else it is lost, and will be filled */
        queue[written % QUEUE_LENGTH] = *packet;
        written++;
    }
}

static void audio_task(int16_t *dma_buffer)
{
    while (taken != written) {
        const packet_t packet = queue[taken % QUEUE_LENGTH];
        taken++;
        player_push(&receiver, packet.sequence, packet.samples);
    }
    player_play(&receiver, dma_buffer, DMA_FRAMES);
}

/* ---- All below stands in for the far end, the link and the loudspeaker. ---- */

/* When a packet arrives, in microseconds. The sender's clock is 200 ppm slow, there are up to 4 ms
 * of jitter, and once the link stalls for 120 ms. */
static long arrival(long number)
{
    const long time = (number * 10002) + ((number * 7919) % 4000);
    return ((time >= 5000000) && (time < 5120000)) ? 5120000 : time;
}

/* A buzz at 125 Hz. One packet in 50 is lost. */
static void send(long number)
{
    packet_t packet = {.sequence = (uint16_t)(65500 + number)};
    for (int n = 0; n < PLAYER_PACKET_SIZE; n++) {
        const long phase = ((number * PLAYER_PACKET_SIZE) + n) % 64;
        packet.samples[n] = (int16_t)((phase * (phase - 32) * (phase - 64)) / 2);
    }
    if ((number % 50) != 49) {
        radio_interrupt(&packet);
    }
}

int main(void)
{
    long number = 0;
    player_receiver_init(&receiver);
    for (long now = 0; now < 120000000; now += 125 * (long)DMA_FRAMES) {
        int16_t dma_buffer[DMA_FRAMES];
        for (; arrival(number) <= now; number++) {
            send(number);
        }
        audio_task(dma_buffer);
        fwrite(dma_buffer, sizeof(dma_buffer), 1, stdout);
    }
    const player_counts_t *counts = player_counts(&receiver);
    fprintf(stderr, "Packets: %lu received, %lu filled, %lu dropped\n", (unsigned long)counts->received,
        (unsigned long)counts->filled, (unsigned long)counts->dropped);
    fprintf(stderr, "Frames: %lu added, %lu removed, %lu waiting\n", (unsigned long)counts->added,
        (unsigned long)counts->removed, (unsigned long)counts->delay);
    fprintf(stderr, "Drift: %ld ppm\n", (long)player_drift_ppm(&receiver));
    return 0;
}
