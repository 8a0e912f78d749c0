/* The heavy loops of `inference.context`. Sums are kept in fixed lanes, so every processor adds in one order. */
#include "_simd.h"

#define LW_ROW_LANES 24 /* Eight rows of x, y, z */
#define LW_LAGS 56      /* Room for the longest lag, in whole vectors */
#define LW_MOST_MEDIAN 104

/* Defines `name`, which runs `name##_body` as compiled for this processor. */
#define LW_DISPATCH(name, parameters, arguments) \
    LW_AVX2 static void name##_avx2 parameters { name##_body arguments; } \
    static void name parameters { \
        if (lw_use_avx2) name##_avx2 arguments; \
        else name##_body arguments; \
    }

/* Mean, variance, least and greatest of each axis, into out[4][3] */
LW_BODY void lw_axis_figures_body(const float *xyz, ptrdiff_t n, double *out) {
    double total[LW_ROW_LANES] = {0}, squares[LW_ROW_LANES] = {0}, first[LW_ROW_LANES];
    float low[LW_ROW_LANES], high[LW_ROW_LANES], last[LW_ROW_LANES];
    for (int k = 0; k < LW_ROW_LANES; k++) first[k] = low[k] = high[k] = last[k] = xyz[k % 3];
    ptrdiff_t whole = 3 * n / LW_ROW_LANES * LW_ROW_LANES;
    memcpy(last, xyz + whole, (3 * n - whole) * sizeof(float)); /* Padded with the first row, which adds nothing */
    for (ptrdiff_t at = 0; at <= whole; at += LW_ROW_LANES) {
        const float *rows = at < whole ? xyz + at : last;
        for (int k = 0; k < LW_ROW_LANES; k++) {
            double value = rows[k] - first[k]; /* So that a constant has no variance at all */
            total[k] += value, squares[k] += value * value;
            low[k] = rows[k] < low[k] ? rows[k] : low[k], high[k] = rows[k] > high[k] ? rows[k] : high[k];
        }
    }
    for (int k = LW_ROW_LANES - 1; k >= 3; k--) {
        total[k - 3] += total[k], squares[k - 3] += squares[k];
        low[k - 3] = low[k] < low[k - 3] ? low[k] : low[k - 3], high[k - 3] = high[k] > high[k - 3] ? high[k] : high[k - 3];
    }
    for (int k = 0; k < 3; k++) {
        double mean = total[k] / n, variance = squares[k] / n - mean * mean;
        out[k] = first[k] + mean, out[3 + k] = variance > 0 ? variance : 0, out[6 + k] = low[k], out[9 + k] = high[k];
    }
}
LW_DISPATCH(lw_axis_figures, (const float *xyz, ptrdiff_t n, double *out), (xyz, n, out))

/* Rows of x, y, z and the magnitude, `stride` apart, each less the line between its ends */
LW_BODY void lw_level_body(const double *restrict xyz, int n, float *restrict out, ptrdiff_t stride) {
    float *restrict x = out, *restrict y = out + stride, *restrict z = out + 2 * stride, *restrict size = out + 3 * stride;
    for (ptrdiff_t i = 0; i < n; i++) x[i] = xyz[3 * i], y[i] = xyz[3 * i + 1], z[i] = xyz[3 * i + 2];
    for (ptrdiff_t i = 0; i < n; i++) size[i] = sqrtf(x[i] * x[i] + y[i] * y[i] + z[i] * z[i]);
    for (float *row = out; row <= size; row += stride) {
        float start = row[0], slope = (row[n - 1] - row[0]) / (n - 1);
        for (int i = 0; i < n; i++) row[i] = row[i] - start - slope * i;
    }
}
LW_DISPATCH(lw_level, (const double *xyz, int n, float *out, ptrdiff_t stride), (xyz, n, out, stride))

/* Adds to total[LW_LAGS]. `padded` has LW_LAGS zeros after its n values, and n is a multiple of 4. */
LW_BODY void lw_autocorrelate_body(const float *restrict padded, ptrdiff_t n, double *restrict total) {
    float sums[LW_LAGS] = {0};
    for (const float *v = padded; v < padded + n; v += 4)
        for (int lag = 0; lag < LW_LAGS; lag++)
            sums[lag] += (v[0] * v[lag] + v[1] * v[lag + 1]) + (v[2] * v[lag + 2] + v[3] * v[lag + 3]);
    for (int lag = 0; lag < LW_LAGS; lag++) total[lag] += sums[lag];
}
LW_DISPATCH(lw_autocorrelate, (const float *padded, ptrdiff_t n, double *total), (padded, n, total))

/* The upper median of n values, padded with infinity to LW_MOST_MEDIAN. Each rank counted narrows the search. */
LW_BODY void lw_median_body(const float *restrict values, int n, float *restrict median) {
    float low = -INFINITY, high = INFINITY;
    for (int i = 0; i < n; i++) {
        float value = values[i];
        if (!(value > low && value < high)) continue;
        int below = 0;
        for (int k = 0; k < LW_MOST_MEDIAN; k++) below += values[k] < value;
        if (below > n / 2) high = value;
        else low = value;
    }
    *median = low;
}
LW_DISPATCH(lw_median, (const float *values, int n, float *median), (values, n, median))
