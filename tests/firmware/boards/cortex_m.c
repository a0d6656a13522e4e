/* A whole Cortex-M image, with no C library. It reports through semihosting. */
#include "gapmend.h"

#define CPACR (*(volatile uint32_t *)0xE000ED88u)
#define CCR (*(volatile uint32_t *)0xE000ED14u)
#define SYS_WRITE0 0x04u
#define SYS_EXIT 0x18u
#define APPLICATION_EXIT 0x20026u

extern char stack_top[];
static gapmend_t state; /* never cleared: the self-test must not depend on what it holds */

static void semihost(uintptr_t operation, uintptr_t argument)
{
    register uintptr_t r0 __asm__("r0") = operation;
    register uintptr_t r1 __asm__("r1") = argument;
    __asm__ volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory");
}

static void finish(const char *message)
{
    semihost(SYS_WRITE0, (uintptr_t)message);
    semihost(SYS_EXIT, APPLICATION_EXIT);
}

static void crash(void)
{
    finish("crashed\n");
}

void reset(void)
{
#ifdef __ARM_FP
    CPACR |= 0xFu << 20; /* turn on the FPU */
    __asm__ volatile("dsb\n isb" ::: "memory");
#endif
#ifdef TRAP_UNALIGNED
    CCR |= 1u << 3;
#endif
    finish(gapmend_selftest(&state) ? "self-test passed\n" : "self-test FAILED\n");
}

__attribute__((section(".vectors"), used)) static const uintptr_t vectors[] = {
    (uintptr_t)stack_top, (uintptr_t)reset, (uintptr_t)crash, (uintptr_t)crash};
