/* Traces a defining system with AUTO's pseudo-arclength step for algebraic problems, `solvae`.
   AUTO takes the last unknown for its parameter. */
#include "host.h"

#include "auto_f2c.h"
#include "auto_c.h"

static const System *traced;
static double *point, *matrix;

static FUNI_TYPE(residual)
{
    COPY(point, u, ndim);
    point[ndim] = par[0];
    if (!evaluate(traced, point, f, matrix)) guest_leave();
    EACH(i, ndim) {
        EACH(j, ndim) dfdu[j * ndim + i] = matrix[i * (ndim + 1) + j];
        dfdp[i] = matrix[i * (ndim + 1) + ndim];
    }
    return 0;
}

static double *take(int count) { return guest_malloc((count + 1) * sizeof(double)); }

static int try_step(const Walk *walk)
{
    int n = traced->unknowns, m = n - 1, icp[NPARX] = {0};
    double *old = walk->points + (walk->count - 1) * n, *t = walk->tangents + (walk->count - 1) * n;
    double *z = take(n), *ones = take(n), step = walk->step, par[NPARX] = {0};
    iap_type iap = {.ndim = m, .ndm = m, .itnw = 7};
    rap_type rap = {0};
    point = take(n);
    matrix = take(m * n);
    EACH(j, n) z[j] = old[j] + step * t[j], ones[j] = 1;
    /* AUTO's tolerances are relative to 1 + |z|, and ours absolute. */
    rap.epsu = traced->tolerance / (1 + largest(m, z));
    rap.epsl = traced->tolerance / (1 + largest(1, z + m));
    solvae(&iap, &rap, par, icp, residual, &step, &n, DMATRIX(n, n), take(n), z + m, old + m, t + m,
           z, take(n), old, t, take(m), take(m * m), take(m), ones, ones);
    COPY(point, z, n);
    return !iap.istop && !isinf(largest(n, z));
}

/* Takes up to `steps` steps. Returns ACCEPT if the walk can go on. */
EXPORT int auto_trace(Walk *walk, int steps, double shortest)
{
    traced = walk->system;
    for (volatile int k = 0; k < steps; k++) {
        volatile int converged = 0;
        if (!setjmp(guest_exit)) converged = try_step(walk);
        int verdict = watch(walk, converged ? point : NULL);
        guest_release();
        if (verdict > REJECT) return verdict;
        if (walk->step < shortest) return REJECT;
    }
    return ACCEPT;
}
