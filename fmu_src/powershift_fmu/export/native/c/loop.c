/* Several models that feed each other, for `drive`. Each has a separate library with this file
 * in it, and any one's `loop` steps them all. Their inputs and states lie in one row of cells. */
#include "stepping.h"

#include <stdint.h>

EXPORT bool start(const Parameters *p, Memory *memory, State *s, const Inputs *u) {
    PowershiftRefusal refusal;
    return model_initialize(p, &memory->prepared, s, u, &refusal);
}

EXPORT HOT bool advance(const Parameters *restrict p, Memory *restrict memory, double length,
                        State *restrict s, const Inputs *restrict u) {
    PowershiftRefusal refusal;
    if (length != memory->length && !prepare(p, length, memory)) return false;
    return model_advance(p, &memory->prepared, s, u, &refusal);
}

typedef struct {
    size_t from, to;
    double low, high; /* what the input takes */
} Wire;

typedef struct {
    bool (*advance)(const Parameters *, Memory *, double, State *, const Inputs *);
    const Parameters *p;
    Memory *memory;
    State *s;
    const Inputs *u;
    const Wire *wires, *end; /* into its inputs */
} Part;

/* A signal with a value for each row, which a cell gets before a step or gives after it.
 * A scheduled one starts at the run's start, and a recorded one after the step `first`. */
typedef struct {
    size_t cell;
    double *rows;
} Column;

typedef struct {
    double *cells;
    const double *lengths;
    const Part *parts, *parts_end;
    const Column *scheduled, *scheduled_end;
    const Column *recorded, *recorded_end;
    size_t parallel;
} Plan;

/* For the step in which an input is beyond a bound. */
static RARE bool feed_without_round_off(const Part *part, double *cells) {
    for (const Wire *wire = part->wires; wire < part->end; wire++) {
        const double value = without_round_off(cells[wire->from], wire->low, wire->high);
        cells[wire->to] = value;
        if (!(wire->low <= value && value <= wire->high)) return false;
    }
    return true;
}

static bool feed(const Part *part, double *cells) {
    bool fits = true;
    for (const Wire *wire = part->wires; wire < part->end; wire++) {
        const double value = cells[wire->to] = cells[wire->from];
        fits &= (wire->low <= value) & (value <= wire->high);
    }
    return fits || feed_without_round_off(part, cells);
}

static bool step(const Plan *plan, size_t k) {
    for (const Column *c = plan->scheduled; c < plan->scheduled_end; c++)
        plan->cells[c->cell] = c->rows[k + 1];
    for (const Part *part = plan->parts; plan->parallel && part < plan->parts_end; part++)
        if (!feed(part, plan->cells)) return false;
    for (const Part *part = plan->parts; part < plan->parts_end; part++) {
        if (!plan->parallel && !feed(part, plan->cells)) return false;
        if (!part->advance(part->p, part->memory, plan->lengths[k], part->s, part->u)) return false;
    }
    return true;
}

/* A processor foresees the writes to a few columns, but not to a hundred. So it is told. */
enum { BYTES_AHEAD = 128, FOR_WRITING = 1, SECOND_LEVEL_CACHE = 2 };

static void record(const Plan *plan, size_t row) {
    for (const Column *c = plan->recorded; c < plan->recorded_end; c++) {
        c->rows[row] = plan->cells[c->cell];
        const uintptr_t ahead = (uintptr_t)&c->rows[row] + BYTES_AHEAD;
        __builtin_prefetch((const void *)ahead, FOR_WRITING, SECOND_LEVEL_CACHE);
    }
}

/* Takes the steps from `first` up to `last`. Returns `last`, or the step that a part refused. */
EXPORT size_t loop(const Plan *plan, size_t first, size_t last) {
    for (size_t k = first; k < last; k++) {
        if (!step(plan, k)) return k;
        record(plan, k - first);
    }
    return last;
}
