/* Newton's method from many rough guesses at an equilibrium. */
#include "kernel.h"

#define FAR 200.0 /* in natural logarithms of a state's typical size */
#define ROUNDING 4e-15 /* of a rate's terms: twenty units in their last place */
#define ROUGHLY 1e-3   /* in z: near enough for plain Newton to take over */
#define CLOSE 1e-6     /* in z: after such a move, the residual is worth testing */
#define RANK 1e-11     /* of a row: a smaller pivot is skipped, which finds singular roots too */

static int lost(const System *s, const double *z)
{
    EACH(j, s->states) if (s->map[j] != LINEAR && !(fabs(z[j]) < FAR)) return 1;
    for (int j = s->states; j < s->unknowns; j++)
        if (!(s->low[j] <= z[j] && z[j] <= s->high[j])) return 1;
    return 0;
}

/* One damped step. With `hold`, the parameters keep their values. Returns the undamped length. */
static double advance(const System *s, double *z, const double *F, double *A, int hold,
                      double cutoff, double longest)
{
    int m = s->states, n = hold ? m : s->unknowns;
    double step[n], move = 0;
    if (n < s->unknowns) EACH(i, m) memmove(A + i * n, A + i * s->unknowns, n * sizeof(double));
    least_norm(m, n, cutoff, A, F, step);
    EACH(j, n) if (j >= m || s->map[j] != LINEAR) move = fmax(move, fabs(step[j]));
    EACH(j, n) {
        double before = z[j];
        z[j] -= fmin(1, longest / move) * step[j];
        /* A state that is heading for exactly zero would otherwise never arrive. */
        if (j < m && s->map[j] != LOGARITHMIC && fabs(z[j]) < ACCURACY * fabs(before)) z[j] = 0;
    }
    return move;
}

/* The largest residual of the free states and the totals, each over the size of its terms. */
static double residual(const System *s, const double *z, double *u)
{
    int n = s->field->states;
    double slope[s->unknowns], each[n], worst = 0;
    expand(s, z, u, slope);
    imbalance(s->field, s->modes, u, each);
    EACH(c, s->laws) {
        double size = fabs(s->totals[c]) + TINY;
        EACH(j, n) size += fabs(s->weights[c * n + j] * u[j]);
        each[s->dropped[c]] = (dot(n, s->weights + c * n, u) - s->totals[c]) / size;
    }
    EACH(j, s->states) worst = fmax(worst, largest(1, each + s->index[j]));
    return worst;
}

/* Returns 0 if the guess is hopeless. A rate with no gain or no loss is left to plain Newton. */
static int approach(const System *s, double *z, double *F, double *A, int hold, double cutoff)
{
    EACH(iteration, 40) {
        log_balance(s, z, F, A);
        double off = largest(s->states, F);
        if (isinf(off) || isinf(largest(s->states * s->unknowns, A))) return iteration == 0;
        double move = advance(s, z, F, A, hold, cutoff, iteration < 12 ? 8 : 2);
        if (lost(s, z)) return 0;
        if (move < ROUGHLY || off < NEGLIGIBLE) return 1;
    }
    return 0;
}

static int converge(const System *s, double *z, double *u, double *F, double *A, int hold,
                    double cutoff, int limit)
{
    EACH(iteration, limit) {
        if (!evaluate(s, z, F, A)) return 0;
        double off = largest(s->states, F), move = advance(s, z, F, A, hold, cutoff, 2);
        if (lost(s, z)) return 0;
        if ((move < CLOSE || off < CANCELLED) && residual(s, z, u) <= ROUNDING) return 1;
    }
    return residual(s, z, u) <= 10 * ROUNDING;
}

/* Replaces each guess by the equilibrium that it leads to, and sets `found`. Guesses take turns
   among the variants of the method, since each finds roots that another misses. */
EXPORT void search(const System *s, int guesses, double *Z, char *found)
{
    int m = s->states, n = s->unknowns, positive = 1, linear = 0;
    double *A = NEW(m * n + m + s->field->states + s->field->parameters);
    double *F = A + m * n, *u = F + m;
    EACH(j, m) positive &= s->map[j] == LOGARITHMIC, linear |= s->map[j] == LINEAR;
    EACH(k, guesses) {
        double *z = Z + (size_t)k * n, cutoff = k % 5 == 4 ? RANK : 0;
        int hold = linear || k % 2, balanced = positive && k % 7 != 6;
        found[k] = (!balanced || approach(s, z, F, A, hold, cutoff))
                   && converge(s, z, u, F, A, hold, cutoff, balanced ? 30 : 70);
        if (found[k]) EACH(j, m) if (s->map[j] != LOGARITHMIC && z[j] != 0) {
            /* It is zero if the rates balance on the way there too: else 0 is another root. */
            double kept = z[j];
            z[j] = 0.382 * kept;
            int same = residual(s, z, u) <= 10 * ROUNDING;
            z[j] = 0;
            if (!(same && residual(s, z, u) <= ROUNDING)) z[j] = kept;
        }
    }
    free(A);
}
