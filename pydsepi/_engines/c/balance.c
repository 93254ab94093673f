/* Splits each rate into its gain and its loss: the sums of its positive and its negative terms.

   log(gain / loss) is nearly linear in the logarithms of the states, so Newton's method on it
   converges from guesses that are many orders of magnitude off. */
#include <float.h>

#include "kernel.h"

/* A quantity is `size` numbers: its value, then its gradient. A node is its gain, then its loss. */
static void add_product(int size, const double *a, const double *b, double *out)
{
    out[0] += a[0] * b[0];
    for (int k = 1; k < size; k++) out[k] += a[k] * b[0] + a[0] * b[k];
}

static void file_by_sign(int size, double *node)
{
    if (node[0] < 0) EACH(k, size) {
        node[size + k] = -node[k];
        node[k] = 0;
    }
}

/* A function's value counts as one term, whatever its argument is made of. */
static void apply(int op, int size, const double *a, const double *b, double *node)
{
    double c[MAX_ORDER + 1], x = a[0] - a[size];
    taylor(op, x, b[0] - b[size], 1, c);
    node[0] = c[0];
    for (int k = 1; k < size; k++) {
        double da = a[k] - a[size + k], db = b[k] - b[size + k];
        if (da != 0) node[k] = c[1] * da;
        if (op == POWER && db != 0 && x > 0) node[k] += c[0] * log(x) * db;
    }
    file_by_sign(size, node);
}

static void divide(int size, const double *a, const double *b, double *node)
{
    double below = b[0] - b[size];
    int flip = below < 0;
    EACH(side, 2) {
        const double *top = a + side * size;
        double *out = node + (side ^ flip) * size;
        for (int k = 0; k < size; k++)
            out[k] = (top[k] - (k ? top[0] * (b[k] - b[size + k]) / below : 0)) / fabs(below);
    }
}

/* All nodes, with gradients in the first `size - 1` unknowns. The caller frees them. */
static double *split(const Field *f, const double *modes, const double *u, int size,
                     const int *index, const double *slope)
{
    double *all = NEW((size_t)f->length * 2 * size);
    EACH(i, f->length) {
        const Instruction *in = f->tape + i;
        const double *a = all + in->a * 2 * size, *b = all + in->b * 2 * size;
        double *node = all + i * 2 * size;
        switch (in->op) {
        case CONSTANT: node[0] = in->value; file_by_sign(size, node); break;
        case INPUT:
            node[0] = u[in->number];
            EACH(k, size - 1) if (index[k] == in->number) node[k + 1] = slope[k];
            file_by_sign(size, node);
            break;
        case ADD: EACH(k, 2 * size) node[k] = a[k] + b[k]; break;
        case SUBTRACT:
            EACH(k, size) {
                node[k] = a[k] + b[size + k];
                node[size + k] = a[size + k] + b[k];
            }
            break;
        case NEGATE: COPY(node, a + size, size); COPY(node + size, a, size); break;
        case MULTIPLY:
            EACH(j, 2) EACH(k, 2) if (a[j * size] != 0 && b[k * size] != 0)
                add_product(size, a + j * size, b + k * size, node + (j ^ k) * size);
            break;
        case DIVIDE: divide(size, a, b, node); break;
        case IF_SMALL:
            COPY(node, if_small(a[0] - a[size], 1, 0) ? b : all + in->c * 2 * size, 2 * size);
            break;
        case CHOOSE:
            COPY(node, choose(modes[in->number], a[0] - a[size], 1, 0) ? b : all + in->c * 2 * size,
                 2 * size);
            break;
        default: apply(in->op, size, a, b, node);
        }
    }
    return all;
}

void term_sizes(const Field *f, const double *modes, const double *u, double *out)
{
    double *all = split(f, modes, u, 1, NULL, NULL);
    EACH(i, f->states) out[i] = all[2 * f->outputs[i]] + all[2 * f->outputs[i] + 1];
    free(all);
}

EXPORT void many_balances(const Field *f, const double *modes, int points, const double *U,
                          double *out)
{
    EACH(k, points) {
        double *all = split(f, modes, U + (size_t)k * (f->states + f->parameters), 1, NULL, NULL);
        EACH(i, f->states) COPY(out + ((size_t)k * f->states + i) * 2, all + 2 * f->outputs[i], 2);
        free(all);
    }
}

/* For each rate, the smallest of its terms, multiplied out; infinity if all are exactly zero. A term
   that has underflowed is not zero, and counts as the smallest double. */
EXPORT void many_least_terms(const Field *f, const double *modes, int points, const double *U,
                             double *out)
{
    double *least = NEW(f->length);
    EACH(k, points) {
        double *all = split(f, modes, U + (size_t)k * (f->states + f->parameters), 1, NULL, NULL);
        EACH(i, f->length) {
            const Instruction *in = f->tape + i;
            double a = least[in->a], b = least[in->b], first = all[2 * in->a] - all[2 * in->a + 1];
            double size = all[2 * i] + all[2 * i + 1];
            switch (in->op) {
            case ADD: case SUBTRACT: size = fmin(a, b); break;
            case NEGATE: size = a; break;
            case MULTIPLY: size = a * b; break;
            case DIVIDE: size = a / fabs(all[2 * in->b] - all[2 * in->b + 1]); break;
            case IF_SMALL: size = if_small(first, b, least[in->c]); break;
            case CHOOSE: size = choose(modes[in->number], first, b, least[in->c]); break;
            case EXP: break;
            default: if (size == 0) size = INFINITY;
            }
            least[i] = fmax(size, DBL_MIN);
        }
        EACH(i, f->states) out[(size_t)k * f->states + i] = least[f->outputs[i]];
        free(all);
    }
    free(least);
}

static void split_law(const System *s, int law, const double *u, const double *slope, double *node)
{
    int size = s->unknowns + 1;
    memset(node, 0, 2 * size * sizeof(double));
    node[s->totals[law] > 0 ? size : 0] = fabs(s->totals[law]);
    EACH(j, s->states) {
        double weight = s->weights[law * s->field->states + s->index[j]];
        double *side = node + (weight < 0) * size;
        side[0] += fabs(weight) * u[s->index[j]];
        side[j + 1] = fabs(weight) * slope[j];
    }
}

/* log(gain / loss) for each free state, all of which are positive, and its Jacobian. */
void log_balance(const System *s, const double *z, double *F, double *A)
{
    const Field *f = s->field;
    int n = s->unknowns, size = n + 1;
    double *u = NEW(f->states + f->parameters + n), *slope = u + f->states + f->parameters;
    expand(s, z, u, slope);
    double *all = split(f, s->modes, u, size, s->index, slope), law[2 * size];
    EACH(i, s->states) {
        const double *gain = all + f->outputs[s->index[i]] * 2 * size;
        EACH(c, s->laws) if (s->dropped[c] == s->index[i]) {
            split_law(s, c, u, slope, law);
            gain = law;
        }
        const double *loss = gain + size;
        F[i] = log(gain[0] / loss[0]);
        EACH(j, n) A[i * n + j] = gain[j + 1] / gain[0] - loss[j + 1] / loss[0];
    }
    free(all);
    free(u);
}
