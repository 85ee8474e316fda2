/* Many runs in one call, for `sweep`. Several take turns at each step: one run's divisions wait
 * for each other, and meanwhile the processor can work on the others. */
#include "run.c"
#include "sampling.c"

enum { LANES = 4 };

typedef struct {
    Memory memory;
    Parameters p;
    State s;
} Lane;

EXPORT size_t lanes_size(void) { return LANES * sizeof(Lane); }

/* Fills each run's first state. Returns `runs`, or the index of one that the model refuses. */
EXPORT size_t start(size_t runs, const Parameters *p, State *states, Lane *lane) {
    const Inputs u = {0};
    PowershiftRefusal refusal;
    for (size_t r = 0; r < runs; r++)
        if (!model_check(&p[r], &lane->memory.prepared, &refusal) ||
            !model_initialize(&p[r], &lane->memory.prepared, &states[r], &u, &refusal))
            return r;
    return runs;
}

/* Advances `states` by `steps` of one length. After step k of run r, the state with the index
 * kept[j] goes to out[j][r * stride + k]. Returns as `start` does. */
EXPORT HOT size_t sweep(size_t runs, const Parameters *p, State *states, Lane *restrict lanes,
                        size_t steps, double length, const double *const *inputs, size_t signals,
                        const size_t *restrict kept, double *const *restrict out, size_t stride) {
    PowershiftRefusal refusal;
    Inputs u = {0};
    for (size_t first = 0; first < runs; first += LANES) {
        const size_t count = runs - first < LANES ? runs - first : LANES;
        for (size_t i = 0; i < count; i++) {
            lanes[i].p = p[first + i];
            lanes[i].s = states[first + i];
            if (!prepare(&lanes[i].p, length, &lanes[i].memory)) return first + i;
        }
        for (size_t k = 0; k < steps; k++) {
            for (size_t i = 0; i < count; i++) {
                Lane *lane = &lanes[i];
                memcpy(&u, inputs[first + i] + k * INPUT_COUNT, INPUT_COUNT * sizeof(double));
                if (!model_advance(&lane->p, &lane->memory.prepared, &lane->s, &u, &refusal))
                    return first + i;
                for (size_t j = 0; j < signals; j++)
                    memcpy(&out[j][(first + i) * stride + k],
                           (const char *)&lane->s + kept[j] * sizeof(double), sizeof(double));
            }
        }
        for (size_t i = 0; i < count; i++) states[first + i] = lanes[i].s;
    }
    return runs;
}
