/* Floquet multipliers, kept as logarithms: near a loop they pass 1e300.

   AUTO's own come from its collocation matrices, which lose a multiplier wherever an interval is
   long next to the rates, as it is at a saddle. Here the variational equation is integrated along
   the finished orbit, and the trivial multiplier is projected out. */
#include "host.h"

#define MAX_SUBSTEPS 400 /* in one interval */
#define MAX_GROWTH 6.0   /* in the logarithm of one factor of the monodromy matrix */

/* Some of the states, whose disturbances evolve by themselves: see blocks.py. */
typedef struct {
    const int *states;
    const double *basis; /* the disturbance of each state, for one of each of these */
    int size, drives;    /* whether the flow's own direction lies in it */
} Block;

/* Half of Gauss's rule with six points; the other half mirrors it. */
static const double node[] = {0.0337652428984240, 0.1693953067668678, 0.3806904069584016};
static const double weight[] = {0.0856622461895852, 0.1803807865240693, 0.2339569672863455};

/* In the plane, the one multiplier is the exponential of the integral of the divergence. `size`
   scales its error, and counts the rotation too: around a centre the divergence is all error. */
EXPORT double orbit_divergence(const Orbit *o, double *size)
{
    double z[2], g[2], A[4], sum = 0, period = PERIOD(o);
    *size = 0;
    EACH(j, o->intervals) EACH(k, 6) {
        within(o, j, k < 3 ? node[k] : 1 - node[k - 3], z, NULL);
        if (!flow(o->system, z, PARAMETERS(o), 2, g, A, NULL)) return NAN;
        double time = period * (o->mesh[j + 1] - o->mesh[j]) * weight[k % 3];
        sum += time * (A[0] + A[3]);
        *size += time * (fabs(A[0] + A[3]) + 0.01 * (fabs(A[1]) + fabs(A[2])));
    }
    return sum;
}

/* Four matrices: the integral of the model's Jacobian over the orbit and that of its magnitudes,
   then the same for a sum with irregular weights, in which a short outbreak counts in full. */
EXPORT void orbit_integrals(const Orbit *o, double *out)
{
    int n = o->system->states + o->system->block_size, nn = n * n;
    double z[n], g[n], unit[n], *J = NEW(nn), period = PERIOD(o);
    memset(out, 0, 4 * nn * sizeof(double));
    EACH(j, o->intervals) EACH(k, 6) {
        within(o, j, k < 3 ? node[k] : 1 - node[k - 3], z, NULL);
        linearized(o->system, z, PARAMETERS(o), n, g, J, NULL, unit);
        double time = period * (o->mesh[j + 1] - o->mesh[j]) * weight[k % 3];
        /* Weights that never repeat, or the symmetry of an orbit could cancel an entry. */
        double place = 6.0 * j + k, turns = 0.6180339887498949 * place * place, share = 1 + turns - floor(turns);
        EACH(i, nn) {
            out[i] += time * J[i], out[nn + i] += time * fabs(J[i]);
            out[2 * nn + i] += share * J[i], out[3 * nn + i] += share * fabs(J[i]);
        }
    }
    free(J);
}

/* The flow and its Jacobian within a block, in z. Returns whether they are finite. */
static int restricted(const Orbit *o, const Block *b, int interval, double fraction, double *velocity,
                      double *A, double *J)
{
    const System *s = o->system;
    int n = s->states + s->block_size, m = b->size;
    double z[n], g[n], unit[n];
    within(o, interval, fraction, z, NULL);
    linearized(s, z, PARAMETERS(o), n, g, A ? J : NULL, NULL, unit);
    EACH(i, m) velocity[i] = g[b->states[i]];
    if (!A) return !isinf(largest(m, velocity));
    memset(A, 0, m * m * sizeof(double));
    EACH(i, m) {
        int own = b->states[i];
        double *row = A + i * m;
        EACH(k, n) if (J[own * n + k] != 0) EACH(j, m) row[j] += J[own * n + k] * b->basis[k * m + j];
        EACH(j, m) row[j] = row[j] * unit[b->states[j]] / unit[own];
        if (own < s->states && s->map[own] == LOGARITHMIC) row[i] -= g[own];
    }
    return !isinf(largest(m * m, A));
}

static inline __attribute__((always_inline)) void multiply(int n, const double *A, const double *B, double *out)
{
    EACH(i, n) {
        double row[8] = {0};
        _Pragma("GCC unroll 8") EACH(k, n) _Pragma("GCC unroll 8") EACH(j, n) row[j] += A[i * n + k] * B[k * n + j];
        _Pragma("GCC unroll 8") EACH(j, n) out[i * n + j] = row[j];
    }
}

static void product(int n, const double *A, const double *B, double *out)
{
    switch (n) { /* a size that the compiler knows lets it unroll the loops */
    case 2: multiply(2, A, B, out); break;
    case 3: multiply(3, A, B, out); break;
    case 4: multiply(4, A, B, out); break;
    case 5: multiply(5, A, B, out); break;
    case 6: multiply(6, A, B, out); break;
    case 7: multiply(7, A, B, out); break;
    case 8: multiply(8, A, B, out); break;
    default:
        memset(out, 0, n * n * sizeof(double));
        EACH(i, n) EACH(k, n) if (A[i * n + k] != 0) EACH(j, n) out[i * n + j] += A[i * n + k] * B[k * n + j];
    }
}

static void commutator(int n, const double *A, const double *B, double *out, double *spare)
{
    product(n, A, B, out);
    product(n, B, A, spare);
    EACH(i, n * n) out[i] -= spare[i];
}

static double row_norm(int n, const double *A)
{
    double most = 0;
    EACH(i, n) {
        double sum = 0;
        EACH(j, n) sum += fabs(A[i * n + j]);
        most = fmax(most, sum);
    }
    return most;
}

/* M <- exp(X) M, by Taylor's series to the 11th power with scaling and squaring. The series is
   summed in powers of X^3, after Paterson and Stockmeyer. X is destroyed; `spare` has 3 matrices. */
static void apply_exponential(int n, double *X, double *M, double *E, double *spare)
{
    int squarings = (int)fmax(0, ceil(log2(2 * row_norm(n, X) + TINY)));
    double *X2 = spare + n * n, *X3 = X2 + n * n, c[12] = {1}, scale = ldexp(1, -squarings);
    for (int k = 1; k < 12; k++) c[k] = c[k - 1] / k;
    EACH(i, n * n) X[i] *= scale, spare[i] = 0;
    product(n, X, X, X2);
    product(n, X, X2, X3);
    for (int k = 9; k >= 0; k -= 3) {
        EACH(i, n * n) E[i] = spare[i] + c[k + 1] * X[i] + c[k + 2] * X2[i];
        EACH(i, n) E[i * (n + 1)] += c[k];
        if (k) product(n, X3, E, spare);
    }
    EACH(k, squarings) product(n, E, E, spare), COPY(E, spare, n * n);
    product(n, E, M, spare);
    COPY(M, spare, n * n);
}

/* Advances M over part of an interval, by the sixth-order Magnus method of Blanes, Casas and Ros. */
static int magnus(const Orbit *o, const Block *b, int interval, double from, double width, double *M,
                  double *work)
{
    int n = b->size, nn = n * n;
    double *a1 = work, *a2 = a1 + nn, *a3 = a2 + nn, *c = a3 + nn, *x = c + nn, *y = x + nn, *spare = y + nn;
    double g[n], h = PERIOD(o) * (o->mesh[interval + 1] - o->mesh[interval]) * width;
    EACH(k, 3)
        if (!restricted(o, b, interval, from + width * (0.5 + (k - 1) * sqrt(0.15)), g, work + k * nn, c))
            return 0;
    EACH(i, nn) {
        double first = a1[i], middle = a2[i], last = a3[i];
        a1[i] = h * middle;
        a2[i] = h * sqrt(15) / 3 * (last - first);
        a3[i] = h * 10 / 3 * (last - 2 * middle + first);
    }
    commutator(n, a1, a2, c, spare);
    EACH(i, nn) x[i] = 2 * a3[i] + c[i];
    commutator(n, a1, x, y, spare);
    EACH(i, nn) y[i] = a2[i] - y[i] / 60, x[i] = c[i] - 20 * a1[i] - a3[i];
    commutator(n, x, y, c, spare);
    EACH(i, nn) x[i] = a1[i] + a3[i] / 12 + c[i] / 240;
    apply_exponential(n, x, M, y, spare);
    return 1;
}

/* A reflection whose first column is along the flow. The others span the plane across it. */
static void frame(const Orbit *o, const Block *b, int interval, double fraction, double *H)
{
    int n = b->size;
    double v[n];
    if (b->drives) restricted(o, b, interval, fraction, v, NULL, NULL);
    else EACH(i, n) v[i] = i == 0;
    v[0] += copysign(sqrt(dot(n, v, v)), v[0]);
    double length = dot(n, v, v);
    EACH(i, n) EACH(j, n) H[i * n + j] = (i == j) - 2 * v[i] * v[j] / length;
}

/* Q R <- B Q by Gram and Schmidt, and the triangular product diag(exp(logs)) U <- R times it. */
static void sweep(int m, const double *B, double *Q, double *logs, double *U, double *Y, double *R)
{
    product(m, B, Q, Y);
    memset(R, 0, m * m * sizeof(double));
    EACH(j, m) {
        EACH(twice, 2) EACH(k, j) {
            double along = 0;
            EACH(i, m) along += Q[i * m + k] * Y[i * m + j];
            EACH(i, m) Y[i * m + j] -= along * Q[i * m + k];
            R[k * m + j] += along;
        }
        double length = TINY;
        EACH(i, m) length += Y[i * m + j] * Y[i * m + j];
        R[j * m + j] = length = sqrt(length);
        EACH(i, m) Q[i * m + j] = Y[i * m + j] / length;
    }
    EACH(i, m) {
        for (int k = i + 1; k < m; k++) {
            double ratio = R[i * m + k] / R[i * m + i] * exp(fmin(logs[k] - logs[i], 200));
            for (int j = k; j < m; j++) U[i * m + j] += ratio * U[k * m + j];
        }
        logs[i] += log(R[i * m + i]);
    }
}

/* The factors of the monodromy matrix across the flow, each followed by the angle below. The caller
   frees them; NULL on failure. `error` estimates that of the exponents, from how well the factors carry the flow along.

   Each turns it by a small angle. Most of that is the mesh's error in the direction at one place,
   which the next factor undoes, so it counts by its square and by a small share. The flow must also
   come back with its own length. */
static double *factors(const Orbit *o, const Block *b, int *count, double *error)
{
    int n = b->size, nn = n * n, skip = b->drives, m = n - skip, room = 0, sound = 1;
    int whole = o->system->states + o->system->block_size;
    double *M = NEW(11 * nn + whole * whole), *H = M + nn, *work = H + nn, *all = NULL, g[n], gain = 0;
    frame(o, b, 0, 0, M);
    for (int j = 0; j < o->intervals && sound; j++) {
        double size = 0, growth = 0;
        EACH(k, 3) {
            sound &= restricted(o, b, j, k / 2.0, g, work, work + nn);
            size = fmax(size, row_norm(n, work) * PERIOD(o) * (o->mesh[j + 1] - o->mesh[j]));
        }
        int steps = (int)fmin(MAX_SUBSTEPS, 3 + size);
        for (int k = 1; k <= steps && sound; k++) {
            sound = !cancelled && magnus(o, b, j, (k - 1.0) / steps, 1.0 / steps, M, work);
            if ((growth += size / steps) < MAX_GROWTH && k < steps) continue;
            if (k < steps) frame(o, b, j, (double)k / steps, H);
            else frame(o, b, (j + 1) % o->intervals, 0, H);
            product(n, H, M, work);
            if (*count == room) all = realloc(all, sizeof(double) * (m * m + 1) * (room = 2 * room + 32));
            if (!(sound &= all != NULL)) break;
            double across = 0, *factor = all + *count * (m * m + 1);
            EACH(i, m) {
                across += work[(i + skip) * n] * work[(i + skip) * n];
                COPY(factor + i * m, work + (i + skip) * n + skip, m);
            }
            double angle = sqrt(across) / fabs(work[0]);
            if (b->drives) *error += angle * (0.3 + 3 * angle), gain += log(fabs(work[0]));
            factor[m * m] = b->drives ? fmin(angle, 0.1) : 0;
            ++*count, growth = 0;
            COPY(M, H, nn);
        }
    }
    *error += 3 * fabs(gain);
    free(M);
    if (!sound) free(all);
    return sound ? all : NULL;
}

/* The eigenvalues of the product of the factors are those of W diag(exp(logs)) U. Orthogonal
   iteration makes W block diagonal wherever they differ much in size. */
static void resolve(int m, int count, const double *all, double *W, double *logs, double *U)
{
    int mm = m * m;
    double *Q = NEW(4 * mm), *first = Q + mm, *Y = first + mm, *R = Y + mm;
    /* A start in general position: from the identity, a triangular model would never be sorted. */
    EACH(i, mm) first[i] = cos((i + 1.0) * (i + 1.0)), Q[i] = U[i] = i % (m + 1) == 0;
    EACH(i, m) logs[i] = 0;
    sweep(m, first, Q, logs, U, Y, R);
    for (int pass = 0, sorted = 0; pass < 4 && !sorted; pass++) {
        COPY(first, Q, mm);
        EACH(i, mm) U[i] = i % (m + 1) == 0;
        EACH(i, m) logs[i] = 0;
        for (int k = 0; k < count && !cancelled; k++) sweep(m, all + k * (mm + 1), Q, logs, U, Y, R);
        EACH(i, m) EACH(j, m) Y[i * m + j] = first[j * m + i];
        product(m, Y, Q, W);
        sorted = 1;
        EACH(i, m) EACH(j, i) sorted &= fabs(W[i * m + j]) < NEGLIGIBLE;
    }
    free(Q);
}

/* Resolves the monodromy matrix twice, into two each of W, logs and U. The second time, each factor
   is turned at random by its own angle: a canard can magnify that until it decides a multiplier.
   Returns the error of the exponents apart from this, or NaN on failure. */
EXPORT double orbit_monodromy(const Orbit *o, const Block *b, double *W, double *logs, double *U)
{
    int m = b->size - b->drives, mm = m * m, count = 0;
    double error = 0, *all = factors(o, b, &count, &error);
    if (!all) return NAN;
    resolve(m, count, all, W, logs, U);
    unsigned random = 1;
    EACH(k, count) {
        double *factor = all + k * (mm + 1);
        EACH(i, m) EACH(j, i) {
            random = 1664525 * random + 1013904223;
            double turn = (factor[mm] + 1e-16) * (random >> 31 ? 1 : -1);
            EACH(c, m) {
                double upper = factor[j * m + c];
                factor[j * m + c] -= turn * factor[i * m + c], factor[i * m + c] += turn * upper;
            }
        }
    }
    resolve(m, count, all, W + mm, logs + m, U + mm);
    free(all);
    return error;
}
