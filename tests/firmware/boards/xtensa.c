/* A whole Xtensa program for qemu-xtensa, with no C library. It reports through Linux's calls. */
#include "gapmend.h"

#define SYS_WRITE 13
#define SYS_EXIT 118

static gapmend_t state;

/* This libgcc leaves out the helpers that an ESP8266 has in ROM. The emulated core has instructions
 * for them, which this assembler knows only as bytes. Arguments come in a2 and a3. */
#define HELPER(name, code) __asm__(".text\n.align 4\n.global " name "\n" name ":\n" code "ret\n")
#define OPCODE(bytes) ".byte " bytes "\n"
#define TO_FPU OPCODE("0x50, 0x02, 0xFA") OPCODE("0x50, 0x13, 0xFA") /* wfr f0, a2; wfr f1, a3 */
#define FROM_FPU OPCODE("0x40, 0x20, 0xFA")                          /* rfr a2, f0 */

HELPER("__addsf3", TO_FPU OPCODE("0x10, 0x00, 0x0A") FROM_FPU); /* add.s f0, f0, f1 */
HELPER("__subsf3", TO_FPU OPCODE("0x10, 0x00, 0x1A") FROM_FPU); /* sub.s f0, f0, f1 */
HELPER("__mulsf3", TO_FPU OPCODE("0x10, 0x00, 0x2A") FROM_FPU); /* mul.s f0, f0, f1 */
HELPER("__floatsisf", OPCODE("0x00, 0x02, 0xCA") FROM_FPU);     /* float.s f0, a2, 0 */
HELPER("__floatunsisf", OPCODE("0x00, 0x02, 0xDA") FROM_FPU);   /* ufloat.s f0, a2, 0 */
HELPER("__udivsi3", OPCODE("0x30, 0x22, 0xC2"));                /* quou a2, a2, a3 */
HELPER("__divsi3", OPCODE("0x30, 0x22, 0xD2"));                 /* quos a2, a2, a3 */
HELPER("__umodsi3", OPCODE("0x30, 0x22, 0xE2"));                /* remu a2, a2, a3 */

uint64_t __muldi3(uint64_t a, uint64_t b)
{
    uint64_t product = 0;
    for (; b != 0u; a <<= 1, b >>= 1) {
        product += (b & 1u) ? a : 0u;
    }
    return product;
}

static void call_linux(int number, int first, const char *second, int third)
{
    register int a2 __asm__("a2") = number;
    register int a6 __asm__("a6") = first;
    register const char *a3 __asm__("a3") = second;
    register int a4 __asm__("a4") = third;
    __asm__ volatile("syscall" : "+r"(a2) : "r"(a6), "r"(a3), "r"(a4) : "memory");
}

void _start(void)
{
    const char *message = gapmend_selftest(&state) ? "self-test passed\n" : "self-test FAILED\n";
    call_linux(SYS_WRITE, 1, message, 17);
    call_linux(SYS_EXIT, 0, 0, 0);
}
