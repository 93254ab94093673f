/* The model's flow in the coordinates of an orbit. */
#include "kernel.h"

#define WIDEST 230.0   /* between the logarithms of two states: a ratio of about 1e-100 */
#define DEEPEST -700.0 /* in the logarithm of a state: the smallest number is near */

/* How much further than WIDEST state j lies below the next larger one, or its typical size. */
static double excess(const System *s, const double *z, int j)
{
    double above = 0;
    if (s->map[j] != LOGARITHMIC || z[j] > -WIDEST) return 0;
    EACH(k, s->states)
        if (s->map[k] == LOGARITHMIC && (z[k] > z[j] || (z[k] == z[j] && k < j))) above = fmin(above, z[k]);
    return fmax(0, above - z[j] - WIDEST);
}

/* The point at z, with the states that conserved totals remove.

   In a trough, states may fall below the smallest number. Rates per head depend only on the ratios
   of states that are near each other, so each wide gap is narrowed by raising all below it. */
void lift(const System *s, const double *z, const double *parameters, double *u, double *slope)
{
    int n = s->field->states;
    double raised[s->states];
    COPY(u, s->base, n + s->field->parameters);
    COPY(raised, z, s->states);
    EACH(j, s->states) {
        double rise = excess(s, z, j);
        if (rise > 0) EACH(k, s->states) if (s->map[k] == LOGARITHMIC && z[k] <= z[j]) raised[k] += rise;
    }
    EACH(j, s->states) {
        if (s->map[j] == LOGARITHMIC && raised[j] < DEEPEST) raised[j] = DEEPEST;
        u[s->index[j]] = coordinate(s, j, raised[j], slope + j);
    }
    EACH(j, s->parameters) {
        int k = s->states + j;
        u[s->index[k]] = coordinate(s, k, parameters[j], slope + k);
    }
    EACH(c, s->laws) u[s->dropped[c]] = s->totals[c] - dot(n, s->weights + c * n, u);
}

/* z' = g(z) and, where asked for, its Jacobian B in the parameters, and the model's Jacobian A in
   the user's units. `unit` has what a unit of z is worth in those. `size` is the number of free
   states, or that and the absent ones. */
void linearized(const System *s, const double *z, const double *parameters, int size, double *g,
                double *A, double *B, double *unit)
{
    const Field *f = s->field;
    int n = f->states, count = B ? s->parameters : 0, width = n + count, state[size];
    double u[n + f->parameters], slope[s->unknowns], rate[n + f->switches];
    lift(s, z, parameters, u, slope);
    rates(f, s->modes, u, rate);
    EACH(i, size) {
        state[i] = i < s->states ? s->index[i] : s->block[i - s->states];
        unit[i] = i < s->states ? slope[i] : s->row_weights[i - s->states];
        g[i] = rate[state[i]] / unit[i];
    }
    if (!A) return;

    double small[256], *J = (n + f->switches) * width <= 256 ? small : NEW((n + f->switches) * width);
    jacobian(f, s->modes, u, count, s->index + s->states, J);
    EACH(i, size) {
        const double *row = J + state[i] * width;
        EACH(j, size) {
            double entry = row[state[j]];
            EACH(c, s->laws) entry -= row[s->dropped[c]] * s->weights[c * n + state[j]];
            A[i * size + j] = entry;
        }
        EACH(j, count) B[i * count + j] = row[n + j] * slope[s->states + j] / unit[i];
    }
    if (J != small) free(J);
}

/* The same, with A as the Jacobian of g. Returns whether all is finite. */
int flow(const System *s, const double *z, const double *parameters, int size, double *g,
         double *A, double *B)
{
    double unit[size];
    linearized(s, z, parameters, size, g, A, B, unit);
    if (!A) return !isinf(largest(size, g));
    EACH(i, size) {
        EACH(j, size) if (A[i * size + j] != 0) A[i * size + j] = A[i * size + j] * unit[j] / unit[i];
        if (i < s->states && s->map[i] == LOGARITHMIC) A[i * size + i] -= g[i];
    }
    return !isinf(largest(size, g) + largest(size * size, A) + largest(B ? size * s->parameters : 0, B));
}
