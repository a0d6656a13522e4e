/* Plays RTP from a UDP port on loopback: one channel at 8 kHz, as PCMU or L16, in packets of any
 * length. Raw 16-bit samples go to standard output in real time. It needs POSIX, and ends two
 * seconds after the last packet.
 *
 *     cc main.c rtp.c -o rtp_player
 *     ./rtp_player 5004 | aplay -q -f S16_LE -r 8000 &
 *     ffmpeg -re -i voice.wav -ar 8000 -ac 1 -c:a pcm_mulaw -f rtp rtp://127.0.0.1:5004
 *
 * For L16, use -c:a pcm_s16be. L16 at this rate has no fixed payload type, so if your sender's is
 * not ffmpeg's 97, give it after the port. Port 0 takes any free one.
 */
#define _POSIX_C_SOURCE 200809L
#include <arpa/inet.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <time.h>

#include "rtp.h"

#define RATE 8000
#define PCMU 0
#define DMA_FRAMES 80        /* as a loudspeaker would ask for them */
#define LONGEST_PACKET 65536 /* bytes; no datagram is longer */
#define TALKER_TIMEOUT 0.5   /* seconds without a packet, after which another talker is heard */
#define END_TIMEOUT 2.0

typedef struct {
    long type;
    uint32_t timestamp;
    uint32_t talker; /* the SSRC */
    const uint8_t *payload;
    size_t length;
} packet_t;

static rtp_receiver_t receiver;

static uint32_t big_endian(const uint8_t *bytes, size_t count)
{
    uint32_t value = 0;
    for (size_t i = 0; i < count; i++) {
        value = (value << 8) | bytes[i];
    }
    return value;
}

/* Reads the header of RFC 3550, 5.1. Returns false if this is not RTP. */
static bool parse(const uint8_t *bytes, size_t size, packet_t *packet)
{
    if ((size < 12) || ((bytes[0] >> 6) != 2)) {
        return false;
    }
    size_t start = 12 + (4 * (size_t)(bytes[0] & 0x0F)); /* past the contributing sources */
    if (bytes[0] & 0x10) {                               /* and an extension */
        start += 4 + ((start + 4 <= size) ? (4 * (size_t)big_endian(&bytes[start + 2], 2)) : 0);
    }
    const size_t padding = (bytes[0] & 0x20) ? bytes[size - 1] : 0;
    if (start + padding > size) {
        return false;
    }
    packet->type = bytes[1] & 0x7F;
    packet->timestamp = big_endian(&bytes[4], 4);
    packet->talker = big_endian(&bytes[8], 4);
    packet->payload = &bytes[start];
    packet->length = size - start - padding;
    return true;
}

/* G.711. Inverted, the byte is a sign, three bits of exponent and four of mantissa. */
static int16_t from_mu_law(uint8_t byte)
{
    const int bits = byte ^ 0xFF;
    const int magnitude = 4 * (((33 + (2 * (bits & 0x0F))) << ((bits >> 4) & 7)) - 33);
    return (int16_t)((bits & 0x80) ? -magnitude : magnitude);
}

static void write_packet(const packet_t *packet)
{
    static int16_t samples[LONGEST_PACKET];
    const bool is_pcmu = packet->type == PCMU;
    const size_t count = is_pcmu ? packet->length : (packet->length / 2);
    for (size_t n = 0; n < count; n++) {
        samples[n] = is_pcmu ? from_mu_law(packet->payload[n]) : (int16_t)big_endian(&packet->payload[2 * n], 2);
    }
    rtp_write(&receiver, packet->timestamp, samples, count / RTP_CHANNELS);
}

static double seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (1e-9 * (double)now.tv_nsec);
}

/* A socket that never blocks, or -1. */
static int listen_on(long port)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_port = htons((uint16_t)port)};
    socklen_t size = sizeof(address);
    address.sin_addr.s_addr = inet_addr("127.0.0.1");
    const int input = socket(AF_INET, SOCK_DGRAM, 0);
    if ((input < 0) || bind(input, (struct sockaddr *)&address, size) ||
        getsockname(input, (struct sockaddr *)&address, &size) || fcntl(input, F_SETFL, O_NONBLOCK)) {
        return -1;
    }
    fprintf(stderr, "Listening on port %d\n", ntohs(address.sin_port));
    return input;
}

/* A whole number from 0 to most, or -1. */
static long number(const char *text, long most)
{
    char *end;
    const long value = strtol(text, &end, 10);
    return ((end != text) && (*end == '\0') && (value <= most)) ? value : -1;
}

int main(int argc, char **argv)
{
    const long port = (argc > 1) ? number(argv[1], 65535) : -1;
    const long l16 = (argc > 2) ? number(argv[2], 127) : 97;
    if ((argc > 3) || (port < 0) || (l16 <= PCMU)) {
        fprintf(stderr, "usage: %s PORT [PAYLOAD_TYPE_OF_L16]\n", argv[0]);
        return 2;
    }
    const int input = listen_on(port);
    if (input < 0) {
        perror("cannot listen on that port");
        return 1;
    }
    rtp_receiver_init(&receiver);
    unsigned long written = 0, skipped = 0;
    uint32_t talker = 0;
    double due = seconds(), heard = due;
    while ((written == 0) || (seconds() < heard + END_TIMEOUT)) {
        static uint8_t bytes[LONGEST_PACKET];
        const ssize_t size = recv(input, bytes, sizeof(bytes), 0);
        packet_t packet;
        if (size >= 0) {
            /* DTMF, comfort noise and RTCP have other types. A second talker needs its own receiver. */
            const bool is_free = (written == 0) || (seconds() > heard + TALKER_TIMEOUT);
            const bool is_sound = parse(bytes, (size_t)size, &packet) && ((packet.type == PCMU) || (packet.type == l16));
            if (is_sound && (is_free || (packet.talker == talker))) {
                write_packet(&packet);
                talker = packet.talker;
                heard = seconds();
                written++;
            } else {
                skipped++;
            }
        } else if (seconds() >= due) {
            int16_t out[DMA_FRAMES * RTP_CHANNELS];
            rtp_play(&receiver, out, DMA_FRAMES);
            if ((fwrite(out, sizeof(out), 1, stdout) != 1) || fflush(stdout)) {
                perror("cannot write the sound");
                return 1;
            }
            due += (double)DMA_FRAMES / RATE;
        } else {
            nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
        }
    }
    const rtp_counts_t *counts = rtp_counts(&receiver);
    fprintf(stderr, "Packets: %lu written, %lu skipped, %lu late, %lu duplicated\n", written, skipped,
        (unsigned long)counts->late, (unsigned long)counts->duplicated);
    fprintf(stderr, "Blocks: %lu received, %lu filled, %lu dropped\n", (unsigned long)counts->received,
        (unsigned long)counts->filled, (unsigned long)counts->dropped);
    return 0;
}
