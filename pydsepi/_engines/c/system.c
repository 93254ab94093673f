/* The residual and the Jacobian of a defining system, in scaled coordinates. */
#include "kernel.h"

double coordinate(const System *s, int j, double z, double *slope)
{
    switch (s->map[j]) {
    case LOGARITHMIC: return *slope = s->scale[j] * exp(z);
    case HYPERBOLIC: {
        /* The offset is a rate here: it sets how many units of z span a factor of e. */
        double rate = s->offset[j];
        *slope = s->scale[j] * rate * cosh(rate * z);
        return s->scale[j] * sinh(rate * z);
    }
    default: *slope = s->scale[j]; return s->offset[j] + s->scale[j] * z;
    }
}

void expand(const System *s, const double *z, double *u, double *slope)
{
    COPY(u, s->base, s->field->states + s->field->parameters);
    EACH(j, s->states + s->parameters) u[s->index[j]] = coordinate(s, j, z[j], slope + j);
}

/* One row for each free state, then one for the border if there is one. */
void equilibrium_rows(const System *s, const double *z, const double *u, const double *slope,
                      const double *J, double *F, double *A)
{
    const Field *f = s->field;
    int n = f->states, width = n + s->parameters;
    double rate[n + f->switches];
    rates(f, s->modes, u, rate);
    EACH(i, s->states + (s->border >= 0)) {
        int source = i < s->states ? s->index[i] : n + s->border, law = -1;
        double *row = A + i * s->unknowns;
        EACH(c, s->laws) if (s->dropped[c] == source) law = c;
        const double *gradient = law < 0 ? J + source * width : s->weights + law * n;
        F[i] = law < 0 ? rate[source] : dot(n, gradient, u) - s->totals[law];
        EACH(j, s->states) row[j] = gradient[s->index[j]] * slope[j];
        EACH(j, s->parameters)
            row[s->states + j] = law < 0 ? gradient[n + j] * slope[s->states + j] : 0;
        if (law >= 0 || i == s->states || s->map[i] != LOGARITHMIC) continue;
        /* Dividing by the state removes the branch on which it is zero. */
        row[i] -= F[i];
        F[i] /= u[source];
        EACH(j, s->states + s->parameters) row[j] /= u[source];
    }
}

/* The system before its rows are scaled, and without the rows of CROSSING. */
EXPORT void assemble(const System *s, const double *z, double *F, double *A)
{
    const Field *f = s->field;
    int size = f->states + f->parameters, rows = s->states + (s->border >= 0);
    double *u = NEW(size + (f->states + f->switches) * (f->states + s->parameters));
    double *J = u + size, slope[s->unknowns];
    memset(A, 0, sizeof(double) * s->equations * s->unknowns);
    expand(s, z, u, slope);
    jacobian(f, s->modes, u, s->parameters, s->index + s->states, J);
    equilibrium_rows(s, z, u, slope, J, F, A);
    if (s->condition != NONE && s->condition != CROSSING)
        spectral_rows(s, z, u, slope, J, F + rows, A + rows * s->unknowns);
    free(u);
}

/* w' F_z, over the states and the first parameter, with the rows of F weighted. */
static void projected_gradient(const System *s, const double *z, double *F, double *A, double *out)
{
    int m = s->states, n = s->unknowns;
    const double *w = z + n - m;
    assemble(s, z, F, A);
    EACH(i, m) {
        F[i] *= s->row_weights[i];
        EACH(j, n) A[i * n + j] *= s->row_weights[i];
    }
    EACH(j, m + 1) {
        out[j] = 0;
        EACH(i, m) out[j] += w[i] * A[i * n + j];
    }
}

/* Moore's system for two branches that cross: F + mu w = 0, w' F_z = 0, w' w = 1, in the unknowns
   (z, mu, w). The residual is exact. Only Newton's matrix uses differences, of exact gradients. */
static void crossing(const System *s, const double *z, double *F, double *A)
{
    const double h = 1e-5; /* in z: the cube root of rounding, as suits a central difference */
    int m = s->states, n = s->unknowns, mu = m + s->parameters;
    double *spare = NEW(s->equations * n), moved[n], ahead[m + 1], behind[m + 1], ignored[n];
    const double *w = z + mu + 1;
    projected_gradient(s, z, F, A, F + m);
    EACH(j, mu) {
        COPY(moved, z, n);
        moved[j] = z[j] + h;
        projected_gradient(s, moved, ignored, spare, ahead);
        moved[j] = z[j] - h;
        projected_gradient(s, moved, ignored, spare, behind);
        EACH(i, m + 1) A[(m + i) * n + j] = (ahead[i] - behind[i]) / (2 * h);
    }
    EACH(i, m) {
        EACH(j, m + 1) A[(m + j) * n + mu + 1 + i] = A[i * n + j];
        F[i] += z[mu] * w[i];
        A[i * n + mu] = w[i];
        A[i * n + mu + 1 + i] = z[mu];
        A[(2 * m + 1) * n + mu + 1 + i] = w[i];
    }
    F[2 * m + 1] = (dot(m, w, w) - 1) / 2;
    free(spare);
}

/* F and its Jacobian A, each row scaled to a largest entry of 1. Returns whether all is finite. */
EXPORT int evaluate(const System *s, const double *z, double *F, double *A)
{
    if (s->condition == CROSSING) crossing(s, z, F, A);
    else assemble(s, z, F, A);
    return normalize_rows(s->equations, s->unknowns, F, A);
}

EXPORT void many_points(const System *s, int points, const double *Z, double *U, double *slopes)
{
    size_t size = s->field->states + s->field->parameters, free = s->states + s->parameters;
    EACH(k, points) expand(s, Z + (size_t)k * s->unknowns, U + k * size, slopes + k * free);
}
