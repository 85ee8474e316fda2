/* What the loops that Python calls have in common. */
#ifndef POWERSHIFT_STEPPING_H
#define POWERSHIFT_STEPPING_H

#include "model.h"

#include <stddef.h>
#include <string.h>

#if defined(_WIN32)
#define EXPORT __declspec(dllexport)
#else
#define EXPORT __attribute__((visibility("default")))
#endif
#define RARE __attribute__((noinline))
#define HOT __attribute__((FLATTEN))

typedef struct {
    double length; /* of the step that it is prepared for; 0 at first */
    Prepared prepared;
} Memory;

EXPORT size_t memory_size(void) { return sizeof(Memory); }

#ifdef FILLS_LAYOUT
/* Called once, before any other function of this copy of the library. */
EXPORT void set_layout(const double *numbers) { fill_layout(numbers); }
#endif

static RARE bool prepare(const Parameters *p, double length, Memory *memory) {
    PowershiftRefusal refusal;
    memory->length = model_prepare(p, length, &memory->prepared, &refusal) ? length : 0.0;
    return memory->length != 0.0;
}

#endif
