/* Judges each point that a stepper proposes: keep it, try again shorter, or stop. Both engines
   use it, so they agree on how finely a curve is drawn and on where it ends. */
#include "kernel.h"

#define TURN 0.1          /* radians between neighbouring tangents, to aim for */
#define STATE_STEP 0.12   /* in the logarithm of a state */
#define PARAMETER_STEP 0.06
#define SWITCH_STEP 1e-5  /* in z: the longest step over a point where two branches may cross */
#define MOVING 1e-3       /* of the unit tangent: a state with a smaller share has settled */
/* The same for a parameter, against its own value. A condition on the eigenvalues loses digits as
   a state vanishes, so such a curve must stop long before ACCURACY. */
#define FROZEN 1e-6

/* The one step control, for equilibria and for cycles. A step that turns much more than `aim`, or
   whose `turn` is NaN because its corrector failed, is refused and halved. After any other, the
   next one is as long as would have turned by `aim`. Returns whether the step is kept. */
EXPORT int control_step(double *step, double length, double turn, double aim)
{
    int kept = turn < 2.5 * aim;
    *step = kept ? length * fmin(2, aim / turn) : *step / 2;
    return kept;
}

static double longest_step(const System *s, const double *z, const double *t)
{
    double step = INFINITY;
    EACH(j, s->unknowns) {
        /* Far from its typical size a state is on its way to zero or infinity, and may hurry. */
        double most = j >= s->states && j < s->states + s->parameters ? PARAMETER_STEP
                    : fmin(0.8, STATE_STEP + 0.1 * fmax(0, fabs(z[j]) - 3));
        step = fmin(step, most / fabs(t[j]));
    }
    return step;
}

/* Whether the parameters have stopped changing while a state runs to zero or to infinity. */
static int at_limit(const System *s, const double *z, const double *t)
{
    double frozen = s->condition == NONE ? ACCURACY : FROZEN, slope;
    int running = 0;
    EACH(j, s->states) {
        int vanishing = s->map[j] == LOGARITHMIC && z[j] < -4 && t[j] < -MOVING;
        if (vanishing || (fabs(z[j]) > 12 && z[j] * t[j] > 0 && fabs(t[j]) > MOVING)) running = 1;
        if (fabs(z[j]) > 200 && z[j] * t[j] > 0) return 1;
    }
    for (int j = s->states; j < s->states + s->parameters; j++) {
        double value = coordinate(s, j, z[j], &slope);
        if (fabs(value / slope) < ACCURACY && value * t[j] < 0) continue; /* it has come to zero */
        if (fabs(t[j]) > frozen * fmin(1, fmax(fabs(value / slope), SMALLEST_SCALE))) return 0;
    }
    return running;
}

static int near_zero(const System *s, const double *z)
{
    double slope;
    for (int j = s->states; j < s->states + s->parameters; j++) {
        double value = coordinate(s, j, z[j], &slope);
        if (fabs(value) < SMALLEST_SCALE * slope) return 1;
    }
    return 0;
}

/* Whether z is within the box, and on the side of each border that the modes say. */
EXPORT int inside(const System *s, const double *z)
{
    const Field *f = s->field;
    EACH(j, s->unknowns) if (z[j] < s->low[j] || z[j] > s->high[j]) return 0;
    if (f->switches == 0) return 1;
    double u[f->states + f->parameters], slope[s->unknowns], rate[f->states + f->switches];
    expand(s, z, u, slope);
    rates(f, s->modes, u, rate);
    EACH(k, f->switches) if (k != s->border && s->modes[k] * rate[f->states + k] < 0) return 0;
    return 1;
}

/* Starts from the point and the tangent that the caller has stored. */
EXPORT void begin(Walk *walk)
{
    const System *s = walk->system;
    double t[s->unknowns];
    walk->count = 1;
    walk->settled = 0;
    walk->orientation = !tangent(s, walk->points, t) ? 0
                      : dot(s->unknowns, t, walk->tangents) < 0 ? -1 : 1;
    walk->step = longest_step(s, walk->points, walk->tangents) / 8;
}

static int refuse(Walk *walk)
{
    control_step(&walk->step, 0, NAN, TURN);
    return REJECT;
}

/* Records the point if there is one and it is sound, and sets the length of the next step. */
EXPORT int watch(Walk *walk, const double *proposed)
{
    const System *s = walk->system;
    int n = s->unknowns;
    double *z = walk->points + walk->count * n, *t = walk->tangents + walk->count * n;
    const double *last = z - n, *last_t = t - n;
    double direction[n];
    if (!proposed) return refuse(walk);
    COPY(z, proposed, n);
    /* A stepper stops at a small move in z. Near zero, that may still be much of the parameter. */
    if (s->condition == NONE && near_zero(s, z) && !(correct(s, z, last_t, 0, 8) <= s->tolerance))
        return refuse(walk);
    EACH(j, n) direction[j] = z[j] - last[j];
    double length = sqrt(dot(n, direction, direction));
    if (!(length > 0) || !tangent(s, z, t)) return refuse(walk);
    int orientation = dot(n, t, direction) < 0 ? -1 : 1;
    EACH(j, n) t[j] *= orientation, direction[j] /= length;
    double bend = acos(fmin(1, fmin(dot(n, direction, last_t), dot(n, direction, t))));
    double turn = fmax(acos(fmin(1, dot(n, t, last_t))), 2 * bend);

    /* The orientation flips at a branch point, and also on a leap to a branch that passes close. */
    if (s->condition == NONE && s->border < 0 && orientation == -walk->orientation
        && length > SWITCH_STEP) return refuse(walk);
    if (!control_step(&walk->step, length, turn, TURN)) return REJECT;

    walk->orientation = orientation;
    walk->step = fmin(longest_step(s, z, t), walk->step);
    walk->count++;
    if (!inside(s, z)) return OUTSIDE;
    if (walk->count > 8 && dot(n, t, walk->tangents) > 0.9
        && on_segment(s, last, last_t, z, t, walk->points)) {
        double ahead = 0;
        EACH(j, n) ahead += (walk->points[j] - last[j]) * direction[j];
        if (ahead < 0.01 * length) walk->count--, z -= n, t -= n;
        COPY(z, walk->points, n);
        COPY(t, walk->tangents, n);
        return CLOSED;
    }
    walk->settled = at_limit(s, z, t) ? walk->settled + 1 : 0;
    if (walk->settled >= walk->patience) return LIMIT;
    return walk->count == walk->capacity ? FULL : ACCEPT;
}
