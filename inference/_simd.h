/* Vector code is written once, with GCC's and Clang's vector types. On x86-64 it is compiled twice, for any
 * processor and for AVX2, and chosen at run time. Both do the same arithmetic in the same order. */
#ifndef LIDWATCH_SIMD_H
#define LIDWATCH_SIMD_H

#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define LW_BODY static inline __attribute__((always_inline))

#if defined(__x86_64__)
#define LW_AVX2 __attribute__((target("avx2,bmi")))
static inline int lw_has_avx2(void) { return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi"); }
#else
#define LW_AVX2
static inline int lw_has_avx2(void) { return 0; }
#endif

static int lw_use_avx2;

#endif
