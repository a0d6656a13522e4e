/* Included ahead of a filter whose "x += y" have become "x += FAULT(n, y)". Prints both self-tests'
 * verdicts with no fault, and then with each y negated in turn. */
#include <stdio.h>

#include "gapmend.h"

static int fault;

#define FAULT(site, value) ((site) == fault ? -(value) : (value))

int main(void)
{
    static gapmend_t state;
    for (fault = -1; fault < SITES; fault++) {
        puts(gapmend_selftest(&state) ? "passed" : "failed");
        puts(gapmend_selftest_tolerant(&state) ? "passed" : "failed");
    }
    return 0;
}
