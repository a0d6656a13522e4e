/* zig has no C library for these cores. CMSIS-DSP's headers name these, but its kernels do not. */
#define sqrtf __builtin_sqrtf
#define fabsf __builtin_fabsf
