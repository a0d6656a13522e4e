/* What all three boards have: the micro:bit's memory. */
MEMORY
{
    flash (rx) : ORIGIN = 0x00000000, LENGTH = 256K
    ram (rw) : ORIGIN = 0x20000000, LENGTH = 16K
}
ENTRY(reset)
SECTIONS
{
    .text : { KEEP(*(.vectors)) *(.text*) *(.rodata*) } > flash
    .data : { *(.data*) } > ram
    .bss (NOLOAD) : { *(.bss*) } > ram
    stack_top = ORIGIN(ram) + LENGTH(ram);
}
ASSERT(SIZEOF(.data) == 0, "the generated C must have no variables to initialise")
