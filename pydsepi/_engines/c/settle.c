/* A quick, rough simulation, by which a diagram is audited: the Runge-Kutta pair of Dormand and
   Prince (1980). What it finds is refined afterwards, so it only has to come close. */
#include "kernel.h"

#define ERROR 1e-6   /* in z, for one step, or relative to a larger z */
#define RESTING 3e-5 /* in z: a little more than an explicit method jitters at an equilibrium */
#define WINDOW 40    /* steps, which span more than one turn of a cycle */
#define GONE -30.0   /* in the logarithm of a state: how far it falls below this does not count */

static const double A[6][6] = {
    {1 / 5.},
    {3 / 40., 9 / 40.},
    {44 / 45., -56 / 15., 32 / 9.},
    {19372 / 6561., -25360 / 2187., 64448 / 6561., -212 / 729.},
    {9017 / 3168., -355 / 33., 46732 / 5247., 49 / 176., -5103 / 18656.},
    {35 / 384., 0, 500 / 1113., 125 / 192., -2187 / 6784., 11 / 84.},
};
static const double E[7] = {71 / 57600., 0, -71 / 16695., 71 / 1920., -17253 / 339200., 22 / 525., -1 / 40.};

/* One step from z to `next`, given the rates at z in K's first row. Returns error over ERROR. */
static double step(const System *s, const double *parameters, const double *z, double h, double *K,
                   double *next)
{
    int n = s->states;
    double worst = 0;
    EACH(stage, 6) {
        EACH(i, n) {
            next[i] = z[i];
            EACH(k, stage + 1) next[i] += h * A[stage][k] * K[k * n + i];
        }
        if (!flow(s, next, parameters, n, K + (stage + 1) * n, NULL, NULL)) return INFINITY;
    }
    EACH(i, n) {
        double error = 0;
        EACH(k, 7) error += h * E[k] * K[k * n + i];
        worst = fmax(worst, fabs(error) / (ERROR * fmax(1, fabs(z[i]))));
    }
    return worst;
}

static int resting(const System *s, const double *last)
{
    for (int back = 1; back <= WINDOW; back++) EACH(i, s->states) {
        double floor = s->map[i] == LOGARITHMIC ? GONE : -INFINITY;
        double change = fmax(last[i], floor) - fmax(last[i - back * s->states], floor);
        if (fabs(change) > RESTING * fmax(1, fabs(last[i]))) return 0;
    }
    return 1;
}

EXPORT void many_lifts(const System *s, const double *parameters, int rows, const double *Z, double *U)
{
    double slope[s->unknowns];
    EACH(k, rows) lift(s, Z + k * s->states, parameters, U + k * (s->field->states + s->field->parameters), slope);
}

/* Fills T and the rows of Z from the first, until the orbit rests, fails or has had its steps.
   Returns the number of rows. */
EXPORT int settle(const System *s, const double *parameters, int steps, double *T, double *Z)
{
    int n = s->states, count = 1;
    double K[7 * n];
    T[0] = 0;
    if (!flow(s, Z, parameters, n, K, NULL, NULL) || largest(n, K) == 0) return count;
    double h = ERROR / largest(n, K);
    while (--steps > 0 && T[count - 1] + h > T[count - 1] && isfinite(h)) {
        double *next = Z + count * n, error = step(s, parameters, next - n, h, K, next);
        if (error <= 1) {
            T[count] = T[count - 1] + h;
            COPY(K, K + 6 * n, n);
            if (++count > WINDOW && resting(s, next)) break;
        }
        h *= fmin(5, fmax(0.2, 0.9 * pow(error, -0.2)));
    }
    return count;
}
