/* Many steps in one call, for `simulate`. */
#include "model.h"

#include <stddef.h>
#include <string.h>

#if defined(_WIN32)
#define EXPORT __declspec(dllexport)
#else
#define EXPORT __attribute__((visibility("default")))
#endif
#define RARE __attribute__((noinline))
#define HOT __attribute__((flatten))

typedef struct {
    double length; /* of the step that it is prepared for; 0 at first */
    Prepared prepared;
} Memory;

EXPORT size_t memory_size(void) { return sizeof(Memory); }

static RARE bool prepare(const Parameters *p, double length, Memory *memory) {
    PowershiftRefusal refusal;
    memory->length = model_prepare(p, length, &memory->prepared, &refusal) ? length : 0.0;
    return memory->length != 0.0;
}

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
