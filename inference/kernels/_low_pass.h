/* A Butterworth low-pass of three axes, as a cascade of second-order sections. It runs forward only. */
#include "_simd.h"

#define LW_SECTIONS 4 /* Order 8, so that what a 20 Hz device cannot see hardly passes an 8 Hz limit */

typedef float lw_row __attribute__((vector_size(16))); /* x, y, z and a spare */
typedef struct { lw_row gain, a1[LW_SECTIONS], a2[LW_SECTIONS]; } lw_sections;

/* By the bilinear transform. `share` is the cut-off over the sample rate. */
static void lw_design_low_pass(double share, lw_sections *out) {
    const lw_row each = {1, 1, 1, 1};
    double k = tan(M_PI * share), gain = 1;
    for (int s = 0; s < LW_SECTIONS; s++) {
        double damping = 2 * sin(M_PI * (2 * s + 1) / (4 * LW_SECTIONS)), a0 = 1 + damping * k + k * k;
        out->a1[s] = each * (float)(2 * (k * k - 1) / a0), out->a2[s] = each * (float)((1 - damping * k + k * k) / a0);
        gain *= (1.0 + out->a1[s][0] + out->a2[s][0]) / 4; /* From the rounded values, so that gravity passes whole */
    }
    out->gain = each * (float)gain;
}

/* It starts as if the first of n > 0 rows had always been there. */
LW_BODY void lw_low_pass_body(const lw_sections *f, const float *restrict xyz, ptrdiff_t n, float *restrict out) {
    const lw_row level = {xyz[0], xyz[1], xyz[2], 0};
    lw_row last[LW_SECTIONS + 1] = {0}, before[LW_SECTIONS + 1] = {0};
    for (ptrdiff_t i = 0; i < n; i++, xyz += 3, out += 3) {
        /* The tiny term keeps a still band's decay out of the subnormal numbers, which are slow. */
        lw_row value = ((lw_row){xyz[0], xyz[1], xyz[2], 0} - level + 1e-9f) * f->gain;
        _Pragma("GCC unroll 4") for (int s = 0; s < LW_SECTIONS; s++) {
            lw_row sum = (value + before[s]) + (last[s] + last[s]);
            before[s] = last[s], last[s] = value;
            value = (sum - f->a2[s] * before[s + 1]) - f->a1[s] * last[s + 1];
        }
        before[LW_SECTIONS] = last[LW_SECTIONS], last[LW_SECTIONS] = value;
        value += level;
        memcpy(out, &value, 3 * sizeof(float));
    }
}
LW_DISPATCH(lw_low_pass, (const lw_sections *f, const float *xyz, ptrdiff_t n, float *out), (f, xyz, n, out))
