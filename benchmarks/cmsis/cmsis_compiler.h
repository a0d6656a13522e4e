/* The little of CMSIS-Core that CMSIS-DSP's dot products and correlations need. */
#pragma once
#include <arm_acle.h>
#include <stdint.h>

#define __STATIC_INLINE static inline
#define __STATIC_FORCEINLINE __attribute__((always_inline)) static inline
#define __ALIGNED(bytes) __attribute__((aligned(bytes)))
#define __ASM __asm__
#define __CLZ __clz
#define __SSAT __ssat
#define __QADD __qadd
#define __QSUB __qsub
#define __SMUAD __smuad
#define __SMLALD __smlald
#define __SMLAD __smlad
#define __SMLADX __smladx
#define __PKHBT(low, high, places) (((uint32_t)(low) & 0xFFFFu) | ((uint32_t)(high) << (places)))
