/* Reads packets of samples, NaN for lost, and writes for each sample whether its call met a
 * subnormal operand. With an argument, it bridges each lost packet whose next is there. */
#include <stdio.h>
#include <xmmintrin.h>

#include "gapmend.h"

static void report(int samples)
{
    for (int n = 0; n < samples; n++) {
        putchar((_MM_GET_EXCEPTION_STATE() & _MM_EXCEPT_DENORM) != 0);
    }
    _MM_SET_EXCEPTION_STATE(0);
}

int main(int argc, char **argv)
{
    static gapmend_t state;
    float now[PACKET] = {0}, next[PACKET];
    (void)argv;
    gapmend_init(&state);
    while (fread(next, sizeof(next), 1, stdin) == 1) {
        if (argc > 1 && now[0] != now[0] && next[0] == next[0]) {
            gapmend_bridge(&state, now, PACKET, next, PACKET);
            report(PACKET);
        } else {
            for (int n = 0; n < PACKET; n++) {
                (void)gapmend_step(&state, now[n], true);
                report(1);
            }
        }
        for (int n = 0; n < PACKET; n++) {
            now[n] = next[n];
        }
    }
    return 0;
}
