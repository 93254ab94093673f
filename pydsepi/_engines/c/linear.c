/* Elimination with complete pivoting. It reveals rank, so it also yields null vectors. */
#include "kernel.h"

#define AT(i, j) A[(i) * n + (j)]
#define SWAP(type, a, b) do { type kept = a; a = b; b = kept; } while (0)

/* Eliminates in place for at most `steps` steps, or until no pivot exceeds `cutoff`. Returns the
   number of steps. `sign` is that of the product of the pivots and the permutations. */
int factor(int m, int n, int steps, double cutoff, double *A, int *row, int *column, int *sign)
{
    EACH(i, m) row[i] = i;
    EACH(j, n) column[j] = j;
    *sign = 1;
    EACH(k, steps) {
        int p = k, q = k;
        double most = 0;
        for (int i = k; i < m; i++)
            for (int j = k; j < n; j++)
                if (fabs(AT(i, j)) > most) most = fabs(AT(i, j)), p = i, q = j;
        if (most <= cutoff) return k;
        if (p != k) EACH(j, n) SWAP(double, AT(k, j), AT(p, j));
        if (q != k) EACH(i, m) SWAP(double, AT(i, k), AT(i, q));
        SWAP(int, row[k], row[p]);
        SWAP(int, column[k], column[q]);
        if ((p != k) ^ (q != k) ^ (AT(k, k) < 0)) *sign = -*sign;
        for (int i = k + 1; i < m; i++) {
            double ratio = AT(i, k) /= AT(k, k);
            if (ratio != 0) for (int j = k + 1; j < n; j++) AT(i, j) -= ratio * AT(k, j);
        }
    }
    return steps;
}

static void back_substitute(int n, int rank, const double *A, const int *column, double *y,
                            double *x)
{
    for (int i = rank - 1; i >= 0; i--)
        y[i] = (y[i] - dot(n - i - 1, &AT(i, i + 1), y + i + 1)) / AT(i, i);
    EACH(j, n) x[column[j]] = y[j];
}

/* The vector that the eliminated rows annihilate, with 1 in the `which`th column left over. */
void right_null(int n, int rank, int which, const double *A, const int *column, double *v)
{
    double y[n];
    EACH(j, n) y[j] = j == rank + which;
    back_substitute(n, rank, A, column, y, v);
}

void left_null(int m, int n, int rank, int which, const double *A, const int *row, double *w)
{
    double y[m];
    EACH(i, m) y[i] = i == rank + which;
    for (int k = rank - 1; k >= 0; k--)
        for (int i = k + 1; i < m; i++) y[k] -= y[i] * AT(i, k);
    EACH(i, m) w[row[i]] = y[i];
}

/* Solves A x = b for m <= n, destroying A. With one unknown to spare, x is the shortest solution. */
void least_norm(int m, int n, double cutoff, double *A, const double *b, double *x)
{
    int row[m], column[n], sign, rank = factor(m, n, m, cutoff, A, row, column, &sign);
    double y[n], v[n];
    EACH(i, n) y[i] = i < rank ? b[row[i]] - dot(i, &AT(i, 0), y) : 0;
    back_substitute(n, rank, A, column, y, x);
    if (rank != n - 1) return;
    right_null(n, rank, 0, A, column, v);
    double along = dot(n, x, v) / dot(n, v, v);
    EACH(j, n) x[j] -= along * v[j];
}

/* Scales each equation so that its residual is a distance. Returns whether all is finite. */
int normalize_rows(int m, int n, double *F, double *A)
{
    EACH(i, m) {
        double size = largest(n, &AT(i, 0));
        if (isinf(size)) return 0;
        if (size == 0 && F[i] != 0) return 0;
        if (size == 0) continue;
        if (!isfinite(F[i] /= size)) return 0;
        EACH(j, n) AT(i, j) /= size;
    }
    return 1;
}
