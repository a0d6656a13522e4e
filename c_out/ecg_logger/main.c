/* A Bluetooth ECG logger. Each notification is an 8-bit sequence number, and then 20 frames of three
 * 24-bit channels, low byte first. It writes one CSV row for each frame, with a flag for a fill.
 *
 *     cc main.c ecg.c -o logger && ./logger
 */
#include <stdio.h>

#include "ecg.h"

#define VALUES (ECG_PACKET_SIZE * ECG_CHANNELS)

static ecg_receiver_t receiver;

static void log_packet(void)
{
    int32_t values[VALUES];
    (void)ecg_pull(&receiver, values);
    for (size_t n = 0u; n < ECG_PACKET_SIZE; n++) {
        const int32_t *frame = &values[n * ECG_CHANNELS];
        const bool filled = !ecg_received(&receiver, n);
        printf("%ld,%ld,%ld,%d\n", (long)frame[0], (long)frame[1], (long)frame[2], filled);
    }
}

static void on_notification(const uint8_t *bytes)
{
    int32_t values[VALUES];
    for (int n = 0; n < VALUES; n++) {
        const uint8_t *at = &bytes[1 + (3 * n)];
        const int32_t raw = (int32_t)(at[0] | ((uint32_t)at[1] << 8) | ((uint32_t)at[2] << 16));
        values[n] = (raw ^ 0x800000) - 0x800000;
    }
    ecg_push(&receiver, bytes[0], values);
    while (ecg_ready(&receiver)) {
        log_packet();
    }
}

/* Stands in for the sensor and its radio: a spike every 290 frames, on an offset. */
static void send(int number)
{
    uint8_t bytes[1 + (3 * VALUES)] = {(uint8_t)number};
    for (int n = 0; n < VALUES; n++) {
        const long phase = (((number * ECG_PACKET_SIZE) + (n / ECG_CHANNELS)) % 290) - 145;
        const long beat = (4000000 / (16 + (phase * phase))) + (40000000 / (900 + ((phase + 60) * (phase + 60))));
        const uint32_t value = (uint32_t)((beat * (1 + (n % ECG_CHANNELS))) - 300000);
        for (int byte = 0; byte < 3; byte++) {
            bytes[1 + (3 * n) + byte] = (uint8_t)(value >> (8 * byte));
        }
    }
    on_notification(bytes);
}

int main(void)
{
    ecg_receiver_init(&receiver);
    puts("lead1,lead2,lead3,filled");
    for (int number = 0; number < 400; number++) {
        if ((number % 13) != 12) { /* lost */
            send(number);
        }
        if ((number % 50) == 49) { /* a copy, long after its turn */
            send(number - 10);
        }
    }
    while (ecg_counts(&receiver)->held > 0u) {
        log_packet();
    }
    return 0;
}
