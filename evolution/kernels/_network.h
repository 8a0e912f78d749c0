/* A metabolic network's steps, with one series in each lane. The maps are chaotic, so a last bit changes the
 * score. Hence there is no call to the C library's sine, which differs between systems. */
#include "_simd.h"

#define AMN_LANES 16
#define AMN_CHEMICALS 10
#define AMN_EACH for (int l = 0; l < AMN_LANES; l++)

/* The same order as `evolution.tapping.network.MAPS` */
enum { AMN_LOGISTIC, AMN_TUNABLE_LOGISTIC, AMN_STANDARD, AMN_BAKER, AMN_CAT };

typedef double amn_state[AMN_CHEMICALS][AMN_LANES];

LW_BODY double amn_mod1(double x) { /* For x from -4 */
    return x + 4 - (double)(int32_t)(x + 4);
}

LW_BODY double amn_sine_of_turn(double x) { /* sin(2 pi x) for x in [0, 1], by Taylor's series, to 1e-15 */
    double t = 0.5 - x;
    t = t > 0.25 ? 0.5 - t : t < -0.25 ? -0.5 - t : t;
    double a = 6.283185307179586 * t, s = a * a, sum = 1;
#pragma GCC unroll 9
    for (int n = 18; n > 0; n -= 2) sum = 1 - s * (1.0 / (n * (n + 1))) * sum;
    return a * sum;
}

/* An enzyme is its map, two substrates and two products. A product of -1 is not made. */
LW_BODY void amn_step(amn_state c, const int *enzymes, const double *parameters, ptrdiff_t count, const double *share) {
    amn_state made = {{0}};
    double u[AMN_LANES], v[AMN_LANES], loose[AMN_LANES] = {0}, room[AMN_LANES];
    for (ptrdiff_t e = 0; e < count; e++) {
        const int *enzyme = enzymes + 5 * e;
        const double *x = c[enzyme[1]], *y = c[enzyme[2]], p = parameters[e], kick = p / 6.283185307179586;
        switch (enzyme[0]) {
        case AMN_LOGISTIC: AMN_EACH u[l] = v[l] = p * x[l] * (1 - x[l]); break;
        case AMN_TUNABLE_LOGISTIC: AMN_EACH u[l] = v[l] = 4 * y[l] * x[l] * (1 - x[l]); break;
        case AMN_STANDARD: AMN_EACH v[l] = amn_mod1(y[l] - kick * amn_sine_of_turn(x[l])), u[l] = amn_mod1(x[l] + v[l]); break;
        case AMN_BAKER: AMN_EACH u[l] = x[l] <= 0.5 ? 2 * x[l] : 2 - 2 * x[l], v[l] = x[l] <= 0.5 ? y[l] / 2 : 1 - y[l] / 2; break;
        default: AMN_EACH u[l] = amn_mod1(2 * x[l] + y[l]), v[l] = amn_mod1(x[l] + y[l]);
        }
        AMN_EACH made[enzyme[3]][l] += u[l];
        if (enzyme[4] >= 0) AMN_EACH made[enzyme[4]][l] += v[l];
    }
    AMN_EACH room[l] = 0.5 * AMN_CHEMICALS;
    for (int i = 0; i < AMN_CHEMICALS; i++) {
        if (share[i]) AMN_EACH c[i][l] = made[i][l] * share[i];
        AMN_EACH loose[l] += c[i][l] < 1 ? c[i][l] : 0, room[l] -= c[i][l] < 1 ? 0 : 1;
    }
    /* Mass is conserved by scaling all that is not saturated. */
    AMN_EACH room[l] = loose[l] > 1e-300 && room[l] > 0 ? room[l] / loose[l] : 1;
    for (int i = 0; i < AMN_CHEMICALS; i++) AMN_EACH {
        double scaled = c[i][l] * room[l];
        c[i][l] = c[i][l] >= 1 || scaled > 1 ? 1 : scaled < 1e-100 ? 0 : scaled; /* Denormals are very slow. */
    }
}

#define AMN_PARAMETERS const int *enzymes, const double *parameters, ptrdiff_t count, const double *initial, int between, \
    int after, const double *series, const double *lengths, ptrdiff_t steps, double *outputs
#define AMN_ARGUMENTS enzymes, parameters, count, initial, between, after, series, lengths, steps, outputs

LW_BODY void amn_run_body(AMN_PARAMETERS) {
    amn_state c = {{0}};
    double share[AMN_CHEMICALS] = {0}, longest = 0; /* A chemical takes the mean of what its enzymes make. */
    for (ptrdiff_t e = 0; e < count; e++)
        for (int k = 3; k < 5; k++)
            if (enzymes[5 * e + k] >= 0) share[enzymes[5 * e + k]] += 1;
    for (int i = 0; i < AMN_CHEMICALS; i++) share[i] = share[i] ? 1 / share[i] : 0;
    AMN_EACH longest = lengths[l] > longest ? lengths[l] : longest;
    for (ptrdiff_t t = steps - (ptrdiff_t)longest; t < steps; t++) {
        AMN_EACH if (lengths[l] == steps - t)
            for (int i = 0; i < AMN_CHEMICALS; i++) c[i][l] = initial[i];
        AMN_EACH c[0][l] = series[t * AMN_LANES + l];
        for (int k = 0; k < between + (t == steps - 1 ? after : 0); k++) amn_step(c, enzymes, parameters, count, share);
    }
    AMN_EACH outputs[l] = c[AMN_CHEMICALS - 1][l];
}
LW_DISPATCH(amn_run, (AMN_PARAMETERS), (AMN_ARGUMENTS))
