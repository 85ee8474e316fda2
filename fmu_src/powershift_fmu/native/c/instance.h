/* What FMI 2 and FMI 3 share: an instance, its life cycle, its variables and its saved state.
 * A function that returns false has logged why, unless the instance itself was null. */
#ifndef POWERSHIFT_INSTANCE_H
#define POWERSHIFT_INSTANCE_H

#include <stddef.h>
#include <stdint.h>

#include "gearbox.h"

/* Keeps what a step does not run out of its way. */
#if defined(__GNUC__)
#define RARE __attribute__((cold, noinline))
#else
#define RARE
#endif

typedef enum { TYPE_REAL, TYPE_INTEGER, TYPE_BOOLEAN, TYPE_OTHER } Type;

typedef struct {
    const char *name;
    Type type;
    double low, high;
    const char *requirement;
} Variable;

#include "interface.h" /* generated: the counts, the value references and the tables */

typedef enum { INSTANTIATED, INITIALIZING, STEPPING, TERMINATED } Mode;

/* The model takes its numbers by name, and FMI by position. */
typedef struct {
    Mode mode;
    double time;
    union { PowershiftParameters named; double at[PARAMETER_COUNT]; } parameters;
    union { PowershiftInputs named; double at[INPUT_COUNT]; } inputs;
    union { PowershiftState named; double at[STATE_COUNT]; } state;
} Snapshot;

typedef struct {
    void (*function)(void); /* the host's logger, which log_error casts back */
    void *environment;
    const char *name;
} Logger;

typedef struct {
    Snapshot now;
    Logger logger;
} Instance;

/* Each FMI version defines this one. No message holds a percent sign, or text from the host. */
static void log_error(const Logger *logger, const char *message);

#endif
