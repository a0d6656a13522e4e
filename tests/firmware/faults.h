/* Included ahead of a filter whose "x += y" have become "x += FAULT(n, y)". Prints both self-tests'
 * verdicts with no fault, and then with each y negated in turn. */
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

#include "gapmend.h"

static int fault;

#define FAULT(site, value) ((site) == fault ? -(value) : (value))

/* In a process of its own, since a wrong index can crash or never end. */
static const char *verdict(bool (*test)(gapmend_t *))
{
    static gapmend_t state;
    int status;
    if (fork() == 0) {
        close(2);
        alarm(fault < 0 ? 0 : 1);
        _exit(!test(&state));
    }
    wait(&status);
    return status == 0 ? "passed" : "failed";
}

int main(void)
{
    for (fault = -1; fault < SITES; fault++) {
        puts(verdict(gapmend_selftest));
        puts(verdict(gapmend_selftest_tolerant));
    }
    return 0;
}
