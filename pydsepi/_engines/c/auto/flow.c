/* The model's flow in the coordinates of an orbit, and the orbit between its nodes. */
#include "host.h"

#define DEEPEST -230.0 /* in the logarithm of a state: about 1e-100 */

/* The point at z, with the states that conserved totals remove.

   In a trough, states may fall below the smallest number. Rates per head no longer depend on them
   there, apart from their ratios, so all the deep ones are raised together. */
void lift(const System *s, const double *z, const double *parameters, double *u, double *slope)
{
    int n = s->field->states;
    double top = -INFINITY;
    COPY(u, s->base, n + s->field->parameters);
    EACH(j, s->states) if (s->map[j] == LOGARITHMIC && z[j] < DEEPEST) top = fmax(top, z[j]);
    EACH(j, s->states) {
        int deep = s->map[j] == LOGARITHMIC && z[j] < DEEPEST;
        u[s->index[j]] = coordinate(s, j, deep ? DEEPEST + fmax(z[j] - top, -400) : z[j], slope + j);
    }
    EACH(j, s->parameters) {
        int k = s->states + j;
        u[s->index[k]] = coordinate(s, k, parameters[j], slope + k);
    }
    EACH(c, s->laws) u[s->dropped[c]] = s->totals[c] - dot(n, s->weights + c * n, u);
}

/* z' = g(z) and, where asked for, its Jacobians A in the states and B in the parameters. `size` is
   the number of free states, or that and the absent ones. Returns whether all is finite. */
int flow(const System *s, const double *z, const double *parameters, int size, double *g,
         double *A, double *B)
{
    const Field *f = s->field;
    int n = f->states, count = B ? s->parameters : 0, width = n + count, state[size];
    double u[n + f->parameters], slope[s->unknowns], rate[n + f->switches], unit[size];
    lift(s, z, parameters, u, slope);
    rates(f, s->modes, u, rate);
    EACH(i, size) {
        state[i] = i < s->states ? s->index[i] : s->block[i - s->states];
        unit[i] = i < s->states ? slope[i] : s->row_weights[i - s->states];
        g[i] = rate[state[i]] / unit[i];
    }
    if (!A) return !isinf(largest(size, g));

    double small[256], *J = (n + f->switches) * width <= 256 ? small : NEW((n + f->switches) * width);
    jacobian(f, s->modes, u, count, s->index + s->states, J);
    EACH(i, size) {
        const double *row = J + state[i] * width;
        EACH(j, size) {
            double entry = row[state[j]];
            EACH(c, s->laws) entry -= row[s->dropped[c]] * s->weights[c * n + state[j]];
            A[i * size + j] = entry * unit[j] / unit[i];
        }
        if (i < s->states && s->map[i] == LOGARITHMIC) A[i * size + i] -= g[i];
        EACH(j, count) B[i * count + j] = row[n + j] * slope[s->states + j] / unit[i];
    }
    if (J != small) free(J);
    return !isinf(largest(size, g) + largest(size * size, A) + largest(size * count, B));
}

/* The orbit a fraction of the way through an interval, and its derivative in that fraction. */
void within(const Orbit *o, int interval, double fraction, double *z, double *velocity)
{
    static const double inverse[] = {0, 1, 1 / 2., 1 / 3., 1 / 4., 1 / 5., 1 / 6., 1 / 7.};
    int n = o->system->states, m = o->degree;
    const double *nodes = o->values + interval * m * n;
    double x = fraction * m, d[MAX_DEGREE + 1];
    EACH(i, n) { /* Newton's forward differences, by Horner's rule */
        EACH(k, m + 1) d[k] = nodes[k * n + i];
        for (int k = 1; k <= m; k++)
            for (int j = m; j >= k; j--) d[j] -= d[j - 1];
        double value = d[m], slope = 0;
        for (int k = m - 1; k >= 0; k--) {
            slope = (slope * (x - k) + value) * inverse[k + 1];
            value = d[k] + value * (x - k) * inverse[k + 1];
        }
        z[i] = value;
        if (velocity) velocity[i] = slope * m;
    }
}

/* The same curve on another mesh. Works for a tangent too. */
EXPORT void orbit_resample(const Orbit *from, Orbit *to)
{
    int n = from->system->states, j = 0;
    EACH(node, NODES(to) - 1) {
        const double *ends = to->mesh + node / to->degree;
        double time = ends[0] + (ends[1] - ends[0]) * (node % to->degree) / to->degree;
        while (j + 1 < from->intervals && from->mesh[j + 1] <= time) j++;
        within(from, j, (time - from->mesh[j]) / (from->mesh[j + 1] - from->mesh[j]),
               to->values + node * n, NULL);
    }
    /* The node at time 1, and the parameters that follow it. */
    COPY(PARAMETERS(to) - n, PARAMETERS(from) - n, n + from->system->parameters + 1);
}
