/* Conditions on the eigenvalues, with exact gradients: one zero, an imaginary pair, two zeros.

   Each is minimally augmented. Complete pivoting picks the borders anew at every evaluation, so
   there is nothing to adapt along a curve and nothing that a failed step could spoil. */
#include "kernel.h"

/* The block of the Jacobian, within the class of the conserved totals. */
static void restrict_to_block(const System *s, const double *J, double *B)
{
    int n = s->field->states, k = s->block_size;
    EACH(a, k) EACH(b, k) {
        const double *row = J + s->block[a] * (n + s->parameters);
        B[a * k + b] = row[s->block[b]];
        EACH(c, s->laws) B[a * k + b] -= row[s->dropped[c]] * s->weights[c * n + s->block[b]];
    }
}

/* Row a of `out` is the gradient of W[a]' J v in the unknowns, with W and v held fixed. */
static void gradients(const System *s, const double *u, const double *slope, const double *v,
                      int count, const double *W, double *out)
{
    int n = s->field->states, k = s->block_size, width = n + s->parameters;
    double *H = NEW(n * width + n), *direction = H + n * width;
    EACH(b, k) {
        direction[s->block[b]] = v[b];
        EACH(c, s->laws) direction[s->dropped[c]] -= s->weights[c * n + s->block[b]] * v[b];
    }
    second(s->field, s->modes, u, direction, s->parameters, s->index + s->states, H);
    EACH(a, count) EACH(j, s->states + s->parameters) {
        int column = j < s->states ? s->index[j] : n + j - s->states;
        double sum = 0;
        EACH(b, k) sum += W[a * k + b] * H[s->block[b] * width + column];
        out[a * s->unknowns + j] = sum * slope[j];
    }
    free(H);
}

/* `count` right and left near-null vectors of M, which is destroyed, given its rows' sizes. */
static int null_spaces(int k, int count, double *M, const double *unit, const double *size,
                       double *V, double *W)
{
    int row[k], column[k], sign, rank = k - count;
    EACH(a, k) EACH(b, k) M[a * k + b] *= unit[b] / size[a];
    if (factor(k, k, rank, 0, M, row, column, &sign) < rank) return 0;
    EACH(c, count) {
        right_null(k, rank, c, M, column, V + c * k);
        left_null(k, k, rank, c, M, row, W + c * k);
        EACH(a, k) V[c * k + a] *= unit[a], W[c * k + a] /= size[a];
    }
    return 1;
}

static double sandwich(int k, const double *w, const double *B, const double *v)
{
    double sum = 0;
    EACH(a, k) sum += w[a] * dot(k, B + a * k, v);
    return sum;
}

static void zero_eigenvalue(const System *s, const double *u, const double *slope, const double *J,
                            const double *B, const double *unit, double *F, double *A)
{
    int n = s->field->states, k = s->block_size;
    double *M = NEW(k * k), size[k], v[k], w[k];
    COPY(M, B, k * k);
    EACH(a, k) {
        /* The parameters count too: the row of x' = p - x^2 must look small at its fold. */
        const double *row = J + s->block[a] * (n + s->parameters) + n;
        size[a] = TINY;
        EACH(b, k) size[a] += fabs(B[a * k + b]) * unit[b];
        EACH(j, s->parameters) size[a] += fabs(row[j] * slope[s->states + j]);
    }
    F[0] = NAN;
    if (k == 1) size[0] = 1;
    if (null_spaces(k, 1, M, unit, size, v, w)) {
        F[0] = sandwich(k, w, B, v);
        gradients(s, u, slope, v, 1, w, A);
    }
    free(M);
}

/* On the invariant plane of the eigenvalues nearest +-sqrt(-kappa): trace 0, determinant kappa.
   It stays regular through kappa = 0, which is a Bogdanov-Takens point. */
static void imaginary_pair(const System *s, const double *z, const double *u, const double *slope,
                           const double *B, const double *unit, double *F, double *A)
{
    int k = s->block_size, n = s->unknowns;
    double kappa_slope, kappa = s->condition == HOPF ? coordinate(s, n - 1, z[n - 1], &kappa_slope) : 0;
    double *M = NEW(k * k), size[k], V[2 * k], W[2 * k], dual[2 * k], R[2][2], dR[2][2 * n];
    EACH(a, k) {
        size[a] = fabs(kappa) * unit[a] + TINY;
        M[a * k + a] = kappa;
        EACH(c, k) if (B[a * k + c] != 0) EACH(b, k) {
            double term = B[a * k + c] * B[c * k + b];
            M[a * k + b] += term;
            size[a] += fabs(term) * unit[b];
        }
    }
    if (k == 2) size[0] = size[1] = 1;
    int found = null_spaces(k, 2, M, unit, size, V, W);
    free(M);
    F[0] = F[1] = NAN;
    if (!found) return;
    double g00 = dot(k, W, V), g01 = dot(k, W, V + k);
    double g10 = dot(k, W + k, V), g11 = dot(k, W + k, V + k), det = g00 * g11 - g01 * g10;
    EACH(a, k) {
        dual[a] = (g11 * W[a] - g01 * W[k + a]) / det;
        dual[k + a] = (g00 * W[k + a] - g10 * W[a]) / det;
    }
    EACH(b, 2) {
        EACH(a, 2) R[a][b] = sandwich(k, dual + a * k, B, V + b * k);
        gradients(s, u, slope, V + b * k, 2, dual, dR[b]);
    }
    F[0] = R[0][0] + R[1][1];
    F[1] = R[0][0] * R[1][1] - R[0][1] * R[1][0] - kappa;
    EACH(j, s->states + s->parameters) {
        double d00 = dR[0][j], d10 = dR[0][n + j], d01 = dR[1][j], d11 = dR[1][n + j];
        A[j] = d00 + d11;
        A[n + j] = d00 * R[1][1] + R[0][0] * d11 - d01 * R[1][0] - R[0][1] * d10;
    }
    if (s->condition == HOPF) A[2 * n - 1] = -kappa_slope;
}

void spectral_rows(const System *s, const double *z, const double *u, const double *slope,
                   const double *J, double *F, double *A)
{
    int k = s->block_size;
    double *B = NEW(k * k), unit[k];
    restrict_to_block(s, J, B);
    EACH(a, k) {
        unit[a] = 1;
        EACH(j, s->states) if (s->index[j] == s->block[a]) unit[a] = slope[j];
    }
    if (s->condition == SINGULAR) zero_eigenvalue(s, u, slope, J, B, unit, F, A);
    else imaginary_pair(s, z, u, slope, B, unit, F, A);
    free(B);
}
