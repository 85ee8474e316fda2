/* Several models that feed each other, for `drive`. Each has a library of its own with this file
 * in it, and any one's `loop` steps them all. Their inputs and states lie in one row of cells. */
#include "stepping.h"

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

/* A signal with a value for each row, which a cell gets before a step or gives after it. */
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

static bool feed(const Part *part, double *cells) {
    bool fits = true;
    for (const Wire *wire = part->wires; wire < part->end; wire++) {
        const double value = cells[wire->to] = cells[wire->from];
        fits &= (wire->low <= value) & (value <= wire->high);
    }
    return fits;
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

/* So many rows are gathered before they go to their columns, a cache line at a time. */
enum { BLOCK = 32 };

EXPORT size_t block_rows(void) { return BLOCK; }

/* Takes the steps from `first` up to `last`. Returns `last`, or the step that a part refused. */
EXPORT size_t loop(const Plan *plan, size_t first, size_t last, double *restrict block) {
    while (first < last) {
        const size_t most = last - first < BLOCK ? last - first : BLOCK;
        size_t count = 0;
        for (; count < most && step(plan, first + count); count++) {
            double *place = block + count;
            for (const Column *c = plan->recorded; c < plan->recorded_end; c++, place += BLOCK)
                *place = plan->cells[c->cell];
        }
        const double *place = block;
        for (const Column *c = plan->recorded; c < plan->recorded_end; c++, place += BLOCK)
            memcpy(c->rows + first + 1, place, count * sizeof(double));
        first += count;
        if (count < most) break;
    }
    return first;
}
