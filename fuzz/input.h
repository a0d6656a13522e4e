/* From the fuzzer's bytes to choices, lengths and signals. A few bytes describe a long signal, so
 * that a short input can fill a history of thousands of samples with something that has a pitch. */
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Only the generated C should guide the search. */
#define HARNESS __attribute__((no_sanitize("coverage"))) static

#define PROMISE(condition) \
    ((condition) ? (void)0 : (fprintf(stderr, "broken promise: %s\n", #condition), abort()))

#define MOST_SAMPLES 40000u /* an input ends once it has asked for so many */
#define LENGTH_BITS 13u     /* a call has up to 8,191 samples */

enum { SINE, SAWTOOTH, SQUARE, PULSES, CONSTANT, SHAPES };

static struct {
    const uint8_t *bytes;
    size_t left;
    size_t samples;
    uint32_t seed;
    unsigned shape;
    double phase, frequency, sweep, level, growth, noise, offset;
} input;

HARNESS void start_input(const uint8_t *bytes, size_t size)
{
    memset(&input, 0, sizeof(input));
    input.bytes = bytes;
    input.left = size;
    input.frequency = 1.0 / 37;
    input.level = 8000.0;
    input.noise = 0.01;
}

HARNESS bool has_more(void)
{
    return (input.left > 0u) && (input.samples < MOST_SAMPLES);
}

/* Zero, once the input has run out. */
HARNESS unsigned any_byte(void)
{
    if (input.left == 0u) {
        return 0u;
    }
    input.left--;
    return *input.bytes++;
}

HARNESS uint64_t any_bytes(size_t count)
{
    uint64_t bits = 0u;
    for (size_t i = 0u; i < count; i++) {
        bits = (bits << 8u) | any_byte();
    }
    return bits;
}

/* Short lengths are as likely as long ones. */
HARNESS size_t any_length(void)
{
    const unsigned bits = any_byte() % (LENGTH_BITS + 1u);
    const size_t length = any_bytes(2u) % (1u << bits);
    input.samples += length;
    return length;
}

/* From -1 up to 1. It takes no input. */
HARNESS double noise(void)
{
    input.seed = (input.seed * 1664525u) + 1013904223u;
    return (input.seed / 2147483648.0) - 1.0;
}

/* Half of the levels suit 16 bits, and the others run from the subnormals to overflow. */
HARNESS void change_signal(void)
{
    input.shape = any_byte() % SHAPES;
    input.frequency = exp2(-1.0 - (any_byte() / 24.0));
    input.sweep = pow((int8_t)any_byte() / 1024.0, 3.0);
    input.growth = pow((int8_t)any_byte() / 512.0, 3.0);
    const int level = (int)any_byte();
    input.level = (level < 128) ? exp2(level / 7.0) : exp2((level - 196) * 2.2);
    input.noise = pow(any_byte() / 200.0, 4.0);
    input.offset = pow((int8_t)any_byte() / 64.0, 5.0);
}

HARNESS double next_sample(void)
{
    input.frequency = fmin(input.frequency * (1.0 + input.sweep), 0.5);
    input.level *= 1.0 + input.growth;
    input.phase = fmod(input.phase + input.frequency, 1.0);
    const double shapes[SHAPES] = {
        [SINE] = sin(2.0 * M_PI * input.phase),
        [SAWTOOTH] = (2.0 * input.phase) - 1.0,
        [SQUARE] = (input.phase < 0.5) ? 1.0 : -1.0,
        [PULSES] = (input.phase < input.frequency) ? 1.0 : 0.0,
    };
    return input.level * (shapes[input.shape] + input.offset + (input.noise * noise()));
}

#define next_float() ((float)next_sample())
#define next_double() next_sample()
#define next_int16_t() ((int16_t)fmax(fmin(next_sample(), INT16_MAX), INT16_MIN))
#define next_int32_t() ((int32_t)fmax(fmin(next_sample(), INT32_MAX), INT32_MIN))

/* A block of exactly this size, so that a step off either end is caught. As a float, what it holds
 * is NaN, so a sample that is left unwritten is caught too. */
HARNESS void *buffer(size_t count, size_t size)
{
    void *block = malloc(count * size);
#if !__has_feature(memory_sanitizer)
    memset(block, 0xFF, count * size);
#endif
    return block;
}

/* AddressSanitizer cannot see a pointer stray from one member of a struct into the next. So each
 * array in the header gets a fence on either side, which is poisoned once init has cleared it. */
#define FENCE(name) char name[64] __attribute__((aligned(8)))
#define POISON_FENCES(object, array) \
    ASAN_POISON_MEMORY_REGION((object)->before_##array, sizeof((object)->before_##array)); \
    ASAN_POISON_MEMORY_REGION(&(object)->array + 1, \
        (char *)(&(object)->after_##array + 1) - (char *)(&(object)->array + 1))
#include <sanitizer/asan_interface.h>
