/* Runs an expression's program over a row of windows. Input i of window w is values[offsets[i] + w]. */
#include "_simd.h"

/* The same order as `inference.measuring.expression.Op` */
enum { LW_INPUT, LW_CONSTANT, LW_ADD, LW_SUBTRACT, LW_MULTIPLY, LW_DIVIDE, LW_MEAN, LW_MIN, LW_MAX, LW_ABS, LW_NEGATE };

#define LW_BLOCK 256 /* Windows for each pass: dispatch is paid once, and the registers stay in cache. */
#define LW_PAD 16    /* Loops run in whole groups of this, so `values` must have this many spare at its end. */

typedef struct {
    const int *code; /* Rows of (op, a, b) */
    ptrdiff_t length;
    double *registers;      /* LW_BLOCK for each row. Those of constants are filled beforehand. */
    const double **sources; /* Where each row's result is, so that an input is never copied */
} lw_program;

#define LW_EACH(result) \
    for (ptrdiff_t group = 0; group < padded; group += LW_PAD) \
        for (ptrdiff_t j = group; j < group + LW_PAD; j++) out[j] = (result); \
    break

LW_BODY void lw_operate(int op, const double *restrict a, const double *restrict b, double *restrict out, ptrdiff_t padded) {
    switch (op) {
    case LW_ADD: LW_EACH(a[j] + b[j]);
    case LW_SUBTRACT: LW_EACH(a[j] - b[j]);
    case LW_MULTIPLY: LW_EACH(a[j] * b[j]);
    case LW_DIVIDE: LW_EACH(b[j] != 0 ? a[j] / b[j] : 1.0);
    case LW_MEAN: LW_EACH((a[j] + b[j]) * 0.5);
    case LW_MIN: LW_EACH(b[j] < a[j] ? b[j] : a[j]);
    case LW_MAX: LW_EACH(b[j] > a[j] ? b[j] : a[j]);
    case LW_ABS: LW_EACH(fabs(a[j]));
    default: LW_EACH(-a[j]);
    }
}

LW_BODY double lw_run_body(const lw_program *p, const double *values, const ptrdiff_t *offsets, ptrdiff_t count, double *outputs) {
    double sums[LW_PAD] = {0}, total = 0;
    for (ptrdiff_t first = 0; first < count; first += LW_BLOCK) {
        ptrdiff_t n = count - first < LW_BLOCK ? count - first : LW_BLOCK, j = 0;
        for (ptrdiff_t i = 0; i < p->length; i++) {
            const int *row = p->code + 3 * i;
            double *out = p->registers + i * LW_BLOCK;
            p->sources[i] = row[0] == LW_INPUT ? values + offsets[row[1]] + first : out;
            if (row[0] > LW_CONSTANT) lw_operate(row[0], p->sources[row[1]], p->sources[row[2]], out, n);
        }
        const double *result = p->sources[p->length - 1];
        for (; j + LW_PAD <= n; j += LW_PAD)
            for (int k = 0; k < LW_PAD; k++) sums[k] += result[j + k];
        for (; j < n; j++) total += result[j];
        if (outputs) memcpy(outputs + first, result, n * sizeof(double));
    }
    for (int width = LW_PAD / 2; width; width /= 2)
        for (int k = 0; k < width; k++) sums[k] += sums[k + width];
    return total + sums[0];
}

LW_AVX2 static double lw_run_avx2(const lw_program *p, const double *values, const ptrdiff_t *offsets, ptrdiff_t count, double *outputs) {
    return lw_run_body(p, values, offsets, count, outputs);
}

/* The sum of the program's results over `count` windows. They are also written to `outputs`, unless that is NULL. */
static double lw_run(const lw_program *p, const double *values, const ptrdiff_t *offsets, ptrdiff_t count, double *outputs) {
    return lw_use_avx2 ? lw_run_avx2(p, values, offsets, count, outputs) : lw_run_body(p, values, offsets, count, outputs);
}
