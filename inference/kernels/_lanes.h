/* Algorithm 1 for eight epochs of int16 at once, one in each AVX2 lane and with no branches.
 *
 * It compares squared magnitudes, so roots are taken only at turning points. Where a comparison is too close
 * for a float to be sure of, the lane says so and the caller takes the plain path. The result is thus exact. */
#include "_simd.h"

#define LW_TILE 120    /* Samples between visits to the lanes' turning points. It divides an epoch. */
#define LW_DOUBT 3e-7f /* Above the four roundings in a comparison, of 6e-8 each */

typedef int32_t lw_ints __attribute__((vector_size(32)));
typedef float lw_floats __attribute__((vector_size(32)));

typedef struct {
    int32_t *squares, *times; /* Of each lane's turning points: `length` for each lane */
    ptrdiff_t counts[LW_LANES];
    int doubtful[LW_LANES];
} lw_turns;

/* From turning points, all events but the first, which is left unwritten. */
LW_AVX2 static ptrdiff_t lw_events_between(
    const int32_t *restrict squares, const int32_t *restrict times, ptrdiff_t count, double scale,
    double *restrict levels, double *restrict durations, double *restrict changes
) {
    for (ptrdiff_t i = 0; i < count; i++) levels[i] = sqrt(squares[i]) * scale;
    for (ptrdiff_t i = 1; i < count; i++) durations[i] = times[i] - times[i - 1], changes[i] = levels[i] - levels[i - 1];
    return count;
}

#if defined(__x86_64__)
#include <immintrin.h>

#ifdef __clang__
#define LW_MIX(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define LW_MIX(a, b, ...) __builtin_shuffle(a, b, (lw_ints){__VA_ARGS__})
#endif
#define LW_PICK(mask, a, b) ((lw_ints)_mm256_blendv_ps((__m256)(b), (__m256)(a), (__m256)(mask)))

LW_AVX2 LW_BODY void lw_transpose(const uint32_t rows[LW_LANES][LW_TILE], int first, lw_ints *out) {
    lw_ints r[8], s[8];
    for (int i = 0; i < 8; i++) memcpy(&r[i], &rows[i][first], sizeof r[i]);
    for (int i = 0; i < 8; i += 2) {
        s[i] = LW_MIX(r[i], r[i + 1], 0, 8, 1, 9, 4, 12, 5, 13);
        s[i + 1] = LW_MIX(r[i], r[i + 1], 2, 10, 3, 11, 6, 14, 7, 15);
    }
    for (int i = 0; i < 4; i++) {
        int from = i / 2 * 4 + i % 2;
        r[2 * i] = LW_MIX(s[from], s[from + 2], 0, 1, 8, 9, 4, 5, 12, 13);
        r[2 * i + 1] = LW_MIX(s[from], s[from + 2], 2, 3, 10, 11, 6, 7, 14, 15);
    }
    for (int i = 0; i < 4; i++) {
        out[i] = LW_MIX(r[i], r[i + 4], 0, 1, 2, 3, 8, 9, 10, 11);
        out[i + 4] = LW_MIX(r[i], r[i + 4], 4, 5, 6, 7, 12, 13, 14, 15);
    }
}

/* Compilers do poorly on rows of three, so spell it out: x² + y² in one multiply-add, and z² in another. */
LW_AVX2 LW_BODY void lw_squares(const int16_t *xyz, uint32_t *out) {
#define LW_BOTH(...) _mm256_setr_epi8(__VA_ARGS__, __VA_ARGS__)
    for (int t = 0; t < LW_TILE; t += 8) {
        const __m128i *at = (const __m128i *)(xyz + 3 * t);
        __m256i early = _mm256_loadu2_m128i((const __m128i *)(xyz + 3 * t + 12), at);
        __m256i late = _mm256_loadu2_m128i(at + 2, (const __m128i *)(xyz + 3 * t + 4));
        __m256i xy = _mm256_shuffle_epi8(early, LW_BOTH(0, 1, 2, 3, 6, 7, 8, 9, -1, -1, -1, -1, -1, -1, -1, -1))
            | _mm256_shuffle_epi8(late, LW_BOTH(-1, -1, -1, -1, -1, -1, -1, -1, 4, 5, 6, 7, 10, 11, 12, 13));
        __m256i z = _mm256_shuffle_epi8(early, LW_BOTH(4, 5, -1, -1, 10, 11, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1))
            | _mm256_shuffle_epi8(late, LW_BOTH(-1, -1, -1, -1, -1, -1, -1, -1, 8, 9, -1, -1, 14, 15, -1, -1));
        _mm256_storeu_si256((__m256i *)(out + t), _mm256_add_epi32(_mm256_madd_epi16(xy, xy), _mm256_madd_epi16(z, z)));
    }
}

LW_AVX2 static void lw_find_turns(const int16_t *xyz, ptrdiff_t length, double threshold, lw_turns *turns) {
    const float fall = (float)((1 - threshold) * (1 - threshold)), rise = (float)((1 + threshold) * (1 + threshold));
    /* With an extreme of -1, the first sample becomes the first high, as it does in the algorithm. */
    lw_ints extreme = (lw_ints){0} - 1, extreme_at = {0}, down = {0}, doubt = {0}, now = {0};
    lw_floats limit = (lw_floats){0} - 1;
    memset(turns->counts, 0, sizeof turns->counts);
    for (ptrdiff_t first = 0; first < length; first += LW_TILE) {
        uint32_t rows[LW_LANES][LW_TILE];
        lw_ints squares[LW_TILE], extremes[LW_TILE], times[LW_TILE];
        uint8_t turned[128] = {0}; /* A bit for each lane */
        for (int lane = 0; lane < LW_LANES; lane++) {
            const int16_t *row = xyz + 3 * (lane * length + first);
            lw_squares(row, rows[lane]);
            for (int line = 0; line < 6 * LW_TILE; line += 64) __builtin_prefetch((const char *)(row + 3 * LW_TILE) + line);
        }
        for (int t = 0; t < LW_TILE; t += 8) lw_transpose(rows, t, squares + t);
        for (int t = 0; t < LW_TILE; t++, now += 1) {
            lw_ints square = squares[t];
            lw_floats value = __builtin_convertvector(square, lw_floats);
            lw_floats distance = (lw_floats)((lw_ints)(value - limit) & 0x7FFFFFFF);
            doubt |= (distance <= value * LW_DOUBT) | square; /* A square over 2^31 has its sign bit set. */
            lw_ints turn = (value < limit) ^ down;
            lw_ints further = (square ^ down) > (extreme ^ down); /* Flipping every bit reverses the order. */
            extremes[t] = extreme, times[t] = extreme_at;
            turned[t] = _mm256_movemask_ps((__m256)turn);
            down ^= turn;
            lw_ints moved = turn | further;
            extreme = LW_PICK(moved, square, extreme);
            extreme_at = LW_PICK(moved, now, extreme_at);
            limit = (lw_floats)LW_PICK(moved, LW_PICK(down, value * rise, value * fall), limit);
        }
        for (int lane = 0; lane < LW_LANES; lane++) {
            ptrdiff_t at = lane * length + turns->counts[lane];
            unsigned __int128 bits = 0;
            for (int part = 0; part < 4; part++) {
                __m256i bytes = _mm256_slli_epi16(_mm256_loadu_si256((const __m256i *)turned + part), 7 - lane);
                bits |= (unsigned __int128)(uint32_t)_mm256_movemask_epi8(bytes) << 32 * part;
            }
            /* One loop, since its end is the only branch here that cannot be foreseen. */
            for (uint64_t low = bits, high = bits >> 64; low | high; at++) {
                int t = _tzcnt_u64(low) + (_tzcnt_u64(high) & -(uint64_t)!low);
                high &= high - !low, low &= low - 1;
                turns->squares[at] = ((int32_t *)extremes)[LW_LANES * t + lane];
                turns->times[at] = ((int32_t *)times)[LW_LANES * t + lane];
            }
            turns->counts[lane] = at - lane * length;
        }
    }
    for (int lane = 0; lane < LW_LANES; lane++) turns->doubtful[lane] = doubt[lane] < 0;
}
#else
static void lw_find_turns(const int16_t *xyz, ptrdiff_t length, double threshold, lw_turns *turns) {
    for (int lane = 0; lane < LW_LANES; lane++) turns->doubtful[lane] = 1;
}
#endif
