/* Both ends of an interleaved link, with a radio between them that loses three packets in every 29,
 * the first and last among them. The far end writes one CSV row for each frame, with a flag for a
 * fill. In firmware, each end is a program of its own, and the sensor's compiles link.c with
 * -DLINK_SENDER_ONLY.
 *
 *     cc main.c link.c -o link && ./link
 */
#include <stdio.h>

#include "link.h"

/* ---- The logger ---- */

static link_receiver_t receiver;
static bool started;
static long next_frame; /* as the sensor counts; what comes out before frame 0 is no signal */

static void log_packet(void)
{
    int16_t frames[LINK_PACKET_SIZE];
    (void)link_pull(&receiver, frames);
    for (size_t n = 0u; n < LINK_PACKET_SIZE; n++) {
        if (next_frame >= 0) {
            printf("%ld,%d,%d\n", next_frame, frames[n], !link_received(&receiver, n));
        }
        next_frame++;
    }
}

static void on_packet(uint8_t sequence, const int16_t *packet)
{
    if (!started) { /* the first packet to come need not be number 0 */
        started = true;
        next_frame = ((long)sequence * LINK_PACKET_SIZE) - LINK_LAG;
    }
    link_push(&receiver, sequence, packet);
    while (link_ready(&receiver)) {
        log_packet();
    }
}

/* If the last packets were lost, frames that came are still inside, even when none is held. */
static void on_end(long frames_measured)
{
    while (next_frame < frames_measured) {
        log_packet();
    }
}

/* ---- Stands in for the radio ---- */

static void transmit(uint8_t sequence, const int16_t *packet)
{
    static int count;
    if ((count++ % 29) >= 3) {
        on_packet(sequence, packet);
    }
}

/* ---- The sensor ---- */

static link_sender_t sender;

/* Stands in for the converter: a spike every 290 frames. */
static int16_t measure(long frame)
{
    const long phase = (frame % 290) - 145;
    return (int16_t)((400000 / (40 + (phase * phase))) - 3000);
}

static void send(const int16_t *frames)
{
    int16_t packet[LINK_PACKET_SIZE];
    const uint32_t sequence = link_send(&sender, frames, packet);
    transmit((uint8_t)sequence, packet);
}

static void record(long packets)
{
    int16_t frames[LINK_PACKET_SIZE] = {0};
    link_sender_init(&sender);
    for (long sent = 0; sent < packets; sent++) {
        for (int n = 0; n < LINK_PACKET_SIZE; n++) {
            frames[n] = measure((sent * LINK_PACKET_SIZE) + n);
        }
        send(frames);
    }

    /* The last frames are still on their way. Copies of the last one push them out. */
    for (int n = 0; n < LINK_PACKET_SIZE; n++) {
        frames[n] = frames[LINK_PACKET_SIZE - 1];
    }
    for (long pushed = 0; pushed < LINK_LAG; pushed += LINK_PACKET_SIZE) {
        send(frames);
    }
}

int main(void)
{
    link_receiver_init(&receiver);
    puts("frame,value,filled");
    record(393);
    on_end(393L * LINK_PACKET_SIZE);
    return 0;
}
