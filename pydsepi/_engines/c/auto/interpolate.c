/* An orbit between its nodes. */
#include "host.h"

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
