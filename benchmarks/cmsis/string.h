/* zig has no C library for these cores. */
#define memcpy __builtin_memcpy
#define memset __builtin_memset
