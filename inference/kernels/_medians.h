/* Many medians at once, one in each column. A sorting network has no branches for the data to upset. */
#include "_simd.h"

#define LW_COLUMNS 24
#define LW_MOST_RANKED 100
#define LW_MIDDLE (LW_MOST_RANKED / 2)

enum { LW_MOST_PAIRS = 1077 }; /* The exchanges in a full sort of LW_MOST_RANKED values */
static uint8_t lw_pairs[LW_MOST_PAIRS][2];
static int lw_first_pair;

/* Batcher's merge exchange (Knuth's Algorithm 5.2.2M), less the exchanges that cannot reach the middle */
static void lw_prepare_medians(void) {
    int count = 0, needed[LW_MOST_RANKED] = {[LW_MIDDLE] = 1};
    for (int p = 64; p; p /= 2)
        for (int q = 64, r = 0, d = p; d; d = q - p, q /= 2, r = p)
            for (int i = 0; i + d < LW_MOST_RANKED; i++)
                if ((i & p) == r) lw_pairs[count][0] = i, lw_pairs[count++][1] = i + d;
    for (lw_first_pair = LW_MOST_PAIRS; count--;) {
        int a = lw_pairs[count][0], b = lw_pairs[count][1];
        if (!needed[a] && !needed[b]) continue;
        needed[a] = needed[b] = 1;
        lw_pairs[--lw_first_pair][0] = a, lw_pairs[lw_first_pair][1] = b;
    }
}

LW_BODY void lw_exchange(float *restrict a, float *restrict b) {
    _Pragma("GCC unroll 3") for (int first = 0; first < LW_COLUMNS; first += LW_LANES) LW_EACH_LANE {
        float x = a[first + lane], y = b[first + lane];
        a[first + lane] = x < y ? x : y, b[first + lane] = x > y ? x : y;
    }
}

/* Leaves in row LW_MIDDLE each column's upper median, over the first n rows of table[LW_MOST_RANKED][LW_COLUMNS]. */
LW_BODY void lw_medians_body(float *table, int n) {
    /* So many spare rows go below the values that their median falls in the middle. */
    for (int i = n; i < LW_MOST_RANKED; i++)
        for (int k = 0; k < LW_COLUMNS; k++) table[i * LW_COLUMNS + k] = i - n < LW_MIDDLE - n / 2 ? -INFINITY : INFINITY;
    for (int i = lw_first_pair; i < LW_MOST_PAIRS; i++)
        lw_exchange(table + lw_pairs[i][0] * LW_COLUMNS, table + lw_pairs[i][1] * LW_COLUMNS);
}
LW_DISPATCH(lw_medians, (float *table, int n), (table, n))
