/* The two Fourier transforms of an epoch: four signals to their low bins, and a band of those back to 20 Hz.
 *
 * A library's FFT finds all 1,501 bins, and alone takes longer than all of measuring may. Here lane r of a vector
 * transforms samples r, r + 8, r + 16, ..., and the lanes are joined only for the bins that are wanted. Two real
 * signals go through at once, as one complex signal. */
#include "_simd.h"

#define LW_SIGNALS 4     /* x, y, z and the magnitude */
#define LW_ROWS 3000     /* 30 s at 100 Hz */
#define LW_SLOW_ROWS 600 /* 30 s at 20 Hz */
#define LW_BINS 240      /* Up to 8 Hz */
#define LW_LONG (LW_ROWS / LW_LANES)
#define LW_SHORT (LW_SLOW_ROWS / LW_LANES)

typedef struct { _Alignas(32) float re[LW_LANES], im[LW_LANES]; } lw_complex;

static float lw_roots[LW_LONG][2];                               /* exp(-2πi j / LW_LONG) */
static lw_complex lw_delays[LW_BINS], lw_slow_delays[LW_BINS];   /* How lane r's delay of r rows turns each bin */
static int16_t lw_long_places[LW_LONG], lw_short_places[LW_SHORT]; /* Where `lw_fft` leaves each bin */

static int lw_place(int bin, int n) {
    int place = 0;
    for (int radix = 3; n > 1; bin /= radix, radix = 5) n /= radix, place += bin % radix * n;
    return place;
}

static void lw_prepare_spectrum(void) {
    for (int j = 0; j < LW_LONG; j++) {
        lw_roots[j][0] = cos(2 * M_PI * j / LW_LONG), lw_roots[j][1] = -sin(2 * M_PI * j / LW_LONG);
        lw_long_places[j] = lw_place(j, LW_LONG);
    }
    for (int j = 0; j < LW_SHORT; j++) lw_short_places[j] = lw_place(j, LW_SHORT);
    for (int bin = 0; bin < LW_BINS; bin++)
        for (int r = 0; r < LW_LANES; r++) {
            double angle = 2 * M_PI * bin * r, share = 0.5 / LW_ROWS; /* The half is for parting two signals. */
            lw_delays[bin].re[r] = share * cos(angle / LW_ROWS), lw_delays[bin].im[r] = -share * sin(angle / LW_ROWS);
            lw_slow_delays[bin].re[r] = cos(angle / LW_SLOW_ROWS), lw_slow_delays[bin].im[r] = sin(angle / LW_SLOW_ROWS);
        }
}

#define LW_RE(i) re[LW_LANES * (i) + lane]
#define LW_IM(i) im[LW_LANES * (i) + lane]

/* Stores a + ib at i, turned by a root. The last stage's roots are all 1. */
#define LW_PUT(i, a, b, root) \
    do { \
        const float a_ = (a), b_ = (b), *w_ = lw_roots[root]; \
        if (span == 1) LW_RE(i) = a_, LW_IM(i) = b_; \
        else LW_RE(i) = a_ * w_[0] - b_ * w_[1], LW_IM(i) = a_ * w_[1] + b_ * w_[0]; \
    } while (0)

LW_BODY void lw_split_in_three(float *restrict re, float *restrict im, const ptrdiff_t span) {
    const float sin_120 = 0.8660254037844386f;
    for (ptrdiff_t j = 0, step = LW_LONG / (3 * span); j < span; j++, re += LW_LANES, im += LW_LANES) LW_EACH_LANE {
        float sum_re = LW_RE(span) + LW_RE(2 * span), odd_re = (LW_RE(span) - LW_RE(2 * span)) * sin_120;
        float sum_im = LW_IM(span) + LW_IM(2 * span), odd_im = (LW_IM(span) - LW_IM(2 * span)) * sin_120;
        float even_re = LW_RE(0) - sum_re * 0.5f, even_im = LW_IM(0) - sum_im * 0.5f;
        LW_RE(0) += sum_re, LW_IM(0) += sum_im;
        LW_PUT(span, even_re + odd_im, even_im - odd_re, j * step);
        LW_PUT(2 * span, even_re - odd_im, even_im + odd_re, 2 * j * step);
    }
}

/* The real or the imaginary half of a five-point transform. Bins 1 and 4 share their terms, as do 2 and 3. */
LW_BODY void lw_five_terms(float *part, const ptrdiff_t apart, float even[2], float odd[2]) {
    const float half_gap = 0.5590169943749475f; /* Between cos 72° and cos 144°, whose mean is -1/4 */
    const float sin_72 = 0.9510565162951535f, sin_144 = 0.5877852522924731f;
    float outer = part[apart] + part[4 * apart], inner = part[2 * apart] + part[3 * apart];
    float far = part[apart] - part[4 * apart], near = part[2 * apart] - part[3 * apart];
    float middle = part[0] - (outer + inner) * 0.25f, gap = (outer - inner) * half_gap;
    part[0] += outer + inner;
    even[0] = middle + gap, odd[0] = far * sin_72 + near * sin_144;
    even[1] = middle - gap, odd[1] = far * sin_144 - near * sin_72;
}

LW_BODY void lw_split_in_five(float *restrict re, float *restrict im, ptrdiff_t n, const ptrdiff_t span) {
    const ptrdiff_t apart = LW_LANES * span, step = LW_LONG / (5 * span);
    for (ptrdiff_t group = 0; group < n / (5 * span); group++, re += 4 * apart, im += 4 * apart)
        for (ptrdiff_t j = 0; j < span; j++, re += LW_LANES, im += LW_LANES) LW_EACH_LANE {
            float even_re[2], odd_re[2], even_im[2], odd_im[2];
            lw_five_terms(&LW_RE(0), apart, even_re, odd_re);
            lw_five_terms(&LW_IM(0), apart, even_im, odd_im);
            LW_PUT(span, even_re[0] + odd_im[0], even_im[0] - odd_re[0], j * step);
            LW_PUT(2 * span, even_re[1] + odd_im[1], even_im[1] - odd_re[1], 2 * j * step);
            LW_PUT(3 * span, even_re[1] - odd_im[1], even_im[1] + odd_re[1], 3 * j * step);
            LW_PUT(4 * span, even_re[0] - odd_im[0], even_im[0] + odd_re[0], 4 * j * step);
        }
}

/* Cooley and Tukey's FFT of LW_LONG or LW_SHORT vectors, in place and by decimation in frequency */
LW_BODY void lw_fft(float *restrict re, float *restrict im, const ptrdiff_t n) {
    lw_split_in_three(re, im, n / 3);
    if (n == LW_LONG) lw_split_in_five(re, im, n, 25);
    lw_split_in_five(re, im, n, 5);
    lw_split_in_five(re, im, n, 1);
}

/* spectrum[bin][signal][re, im], divided by LW_ROWS, for bins from `first` > 0. It uses up `signals`. */
LW_BODY void lw_low_bins_body(float *restrict signals, int first, float *restrict spectrum) {
    for (int pair = 0; pair < LW_SIGNALS; pair += 2) {
        float *re = signals + pair * LW_ROWS, *im = re + LW_ROWS;
        lw_fft(re, im, LW_LONG);
        for (ptrdiff_t bin = first; bin < LW_BINS; bin++) {
            ptrdiff_t up = lw_long_places[bin], down = lw_long_places[LW_LONG - bin];
            float terms[4][LW_LANES];
            LW_EACH_LANE {
                float a_re = LW_RE(up) + LW_RE(down), a_im = LW_IM(up) - LW_IM(down);
                float b_re = LW_IM(up) + LW_IM(down), b_im = LW_RE(down) - LW_RE(up);
                float w_re = lw_delays[bin].re[lane], w_im = lw_delays[bin].im[lane];
                terms[0][lane] = a_re * w_re - a_im * w_im, terms[1][lane] = a_re * w_im + a_im * w_re;
                terms[2][lane] = b_re * w_re - b_im * w_im, terms[3][lane] = b_re * w_im + b_im * w_re;
            }
            lw_add_lanes(terms, spectrum + 2 * (LW_SIGNALS * bin + pair));
        }
    }
}
LW_DISPATCH(lw_low_bins, (float *signals, int first, float *spectrum), (signals, first, spectrum))

/* slow[signal][LW_SLOW_ROWS]: what bins `first` to before `end` hold of each signal, at 20 Hz */
LW_BODY void lw_band_body(const float *restrict spectrum, int first, int end, float *restrict slow) {
    for (int pair = 0; pair < LW_SIGNALS; pair += 2) {
        _Alignas(32) float re[LW_SLOW_ROWS] = {0}, im[LW_SLOW_ROWS] = {0};
        for (ptrdiff_t bin = first; bin < end; bin++)
            for (int sign = 1; sign >= -1; sign -= 2) { /* A bin, then its conjugate at the negative frequency */
                const float *a = spectrum + 2 * (LW_SIGNALS * bin + pair), *b = a + 2;
                float c_re = a[0] - sign * b[1], c_im = b[0] + sign * a[1];
                /* Each goes to its mirror's place, which makes the forward transform an inverse one. */
                ptrdiff_t i = (LW_ROWS - sign * bin) % LW_SHORT;
                LW_EACH_LANE {
                    float w_re = lw_slow_delays[bin].re[lane], w_im = sign * lw_slow_delays[bin].im[lane];
                    LW_RE(i) += c_re * w_re - c_im * w_im, LW_IM(i) += c_re * w_im + c_im * w_re;
                }
            }
        lw_fft(re, im, LW_SHORT);
        for (ptrdiff_t i = 0; i < LW_SHORT; i++) {
            float *out = slow + pair * LW_SLOW_ROWS + LW_LANES * i;
            LW_EACH_LANE out[lane] = LW_RE(lw_short_places[i]), out[LW_SLOW_ROWS + lane] = LW_IM(lw_short_places[i]);
        }
    }
}
LW_DISPATCH(lw_band, (const float *spectrum, int first, int end, float *slow), (spectrum, first, end, slow))
