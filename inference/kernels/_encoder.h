/* Algorithm 1 of Lones et al. (GECCO 2017), on one series. `_lanes.h` has it for eight at once. */
#include "_simd.h"

/* Whether a sample is a new extreme cannot be foreseen, so it must not be a branch, as GCC would make of ?:. */
#if defined(__x86_64__)
#include <emmintrin.h>
#define LW_MAX_OF _mm_max_sd
#define LW_MIN_OF _mm_min_sd
#else
#define LW_MAX_OF(a, b) (lw_value){fmax(a[0], b[0])}
#define LW_MIN_OF(a, b) (lw_value){fmin(a[0], b[0])}
#endif
typedef double lw_value __attribute__((vector_size(16))); /* As a register holds it. Only [0] is used. */

/* Returns the number of events. */
static ptrdiff_t lw_encode(
    const double *restrict series, ptrdiff_t n, double threshold, double *restrict durations, double *restrict changes
) {
    if (n == 0) return 0;
    const double fall = 1 - threshold, rise = 1 + threshold;
    lw_value value = {series[0]}, high = value, low = value;
    for (ptrdiff_t t = 0, t_high = 0, t_low = 0, count = 0;;) {
        for (;; t++) { /* An upturn */
            if (t == n) return count;
            value = (lw_value){series[t]};
            if (value[0] <= high[0] * fall) break;
            t_high = high[0] < value[0] ? t : t_high, high = LW_MAX_OF(high, value);
        }
        durations[count] = t_high - t_low, changes[count++] = high[0] - low[0];
        low = value, t_low = t++;

        for (;; t++) { /* A downturn */
            if (t == n) return count;
            value = (lw_value){series[t]};
            if (value[0] >= low[0] * rise) break; /* Line 16 prints <=, but the text defines an upturn as a rise. */
            t_low = low[0] > value[0] ? t : t_low, low = LW_MIN_OF(low, value);
        }
        durations[count] = t_low - t_high, changes[count++] = low[0] - high[0];
        high = value, t_high = t++;
    }
}

#define LW_MAGNITUDE(type) \
    LW_BODY void lw_magnitude_##type##_body(const type *restrict xyz, ptrdiff_t n, double scale, double *restrict out) { \
        for (ptrdiff_t i = 0; i < n; i++) { \
            double x = xyz[3 * i], y = xyz[3 * i + 1], z = xyz[3 * i + 2]; \
            out[i] = sqrt(x * x + y * y + z * z) * scale; \
        } \
    } \
    LW_DISPATCH(lw_magnitude_##type, (const type *xyz, ptrdiff_t n, double scale, double *out), (xyz, n, scale, out))
LW_MAGNITUDE(short)
LW_MAGNITUDE(float)
LW_MAGNITUDE(double)
