/* Many steps in one call, for `simulate`. */
#include "stepping.h"

/* Starts from rows[0] and fills the rows after it. Returns the number of steps that it took: fewer
 * than `count` if the model refused one. */
EXPORT HOT size_t run(const Parameters *restrict p, Memory *restrict memory, size_t count,
                      const double *lengths, const double *inputs, State *rows) {
    State s = rows[0];
    Inputs u = {0};
    PowershiftRefusal refusal;
    for (size_t k = 0; k < count; k++) {
        if (lengths[k] != memory->length && !prepare(p, lengths[k], memory)) return k;
        memcpy(&u, inputs + k * INPUT_COUNT, INPUT_COUNT * sizeof(double));
        if (!model_advance(p, &memory->prepared, &s, &u, &refusal)) return k;
        rows[k + 1] = s;
    }
    return count;
}
