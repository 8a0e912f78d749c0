/* Vector code is written once, as loops over eight lanes. On x86-64 it is compiled twice, for any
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

/* Defines `name`, which runs `name##_body` as compiled for this processor. */
#define LW_DISPATCH(name, parameters, arguments) \
    LW_AVX2 static void name##_avx2 parameters { name##_body arguments; } \
    static inline void name parameters { \
        if (lw_use_avx2) name##_avx2 arguments; \
        else name##_body arguments; \
    }

#define LW_LANES 8
/* A loop that becomes one vector instruction for each step, or two narrow ones. Unrolled first, it would not. */
#define LW_EACH_LANE _Pragma("GCC unroll 1") for (int lane = 0; lane < LW_LANES; lane++)

/* out[k] is the sum of the lanes of terms[k]. */
LW_BODY void lw_add_lanes(float terms[4][LW_LANES], float out[4]) {
    typedef float half __attribute__((vector_size(16)));
    half h[4];
    for (int k = 0; k < 4; k++) {
        half early, late;
        memcpy(&early, terms[k], sizeof early), memcpy(&late, terms[k] + 4, sizeof late);
        h[k] = early + late;
    }
    half a = (half){h[0][0], h[1][0], h[0][1], h[1][1]} + (half){h[0][2], h[1][2], h[0][3], h[1][3]};
    half b = (half){h[2][0], h[3][0], h[2][1], h[3][1]} + (half){h[2][2], h[3][2], h[2][3], h[3][3]};
    half sums = (half){a[0], a[1], b[0], b[1]} + (half){a[2], a[3], b[2], b[3]};
    memcpy(out, &sums, sizeof sums);
}

#endif
