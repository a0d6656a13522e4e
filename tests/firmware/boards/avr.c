/* A whole AVR image. It reports through the UART, and simavr stops when it sleeps for good. */
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>

#include "gapmend.h"

typedef char int_has_16_bits[sizeof(int) == 2 ? 1 : -1];

static gapmend_t state;

int main(void)
{
    const char *message = gapmend_selftest(&state) ? "self-test passed\n" : "self-test FAILED\n";
    UCSR0B = 1 << TXEN0;
    for (; *message; message++) {
        loop_until_bit_is_set(UCSR0A, UDRE0);
        UDR0 = (uint8_t)*message;
    }
    cli();
    sleep_mode();
    return 0;
}
