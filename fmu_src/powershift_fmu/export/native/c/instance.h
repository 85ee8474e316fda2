/* What FMI 2 and FMI 3 share: an instance, its life cycle, its variables and its saved state.
 * A function that returns false has logged why, unless the instance itself was null. */
#ifndef POWERSHIFT_INSTANCE_H
#define POWERSHIFT_INSTANCE_H

#include <stddef.h>
#include <stdint.h>

#include "model.h" /* generated: the model, under names that are the same for all */

/* Makes a step one function, and keeps what it does not run out of its way. */
#if defined(__GNUC__)
#define RARE __attribute__((cold, noinline))
#define HOT __attribute__((FLATTEN))
#else
#define HOT
#define RARE
#endif

typedef enum { TYPE_REAL, TYPE_INTEGER, TYPE_BOOLEAN, TYPE_OTHER } Type;

typedef struct {
    const char *name;
    size_t place; /* in its struct; the tables are in the order of the value references */
    Type type;
    bool internal;
    double low, high;
    const char *requirement;
    uint32_t since; /* the first version of the saved state that has it */
    double before;  /* its value in a state that is older */
} Variable;

#include "interface.h" /* generated: the value references */

typedef enum { INSTANTIATED, INITIALIZING, STEPPING, TERMINATED } Mode;

/* The model takes its numbers by name, and FMI by position. */
typedef struct {
    Mode mode;
    double time;
    union { Parameters named; double at[sizeof(Parameters) / sizeof(double)]; } parameters;
    union { Inputs named; double at[sizeof(Inputs) / sizeof(double)]; } inputs;
    union { State named; double at[sizeof(State) / sizeof(double)]; } state;
} Snapshot;

typedef struct {
    void (*function)(void); /* the host's logger, which log_error casts back */
    void *environment;
    const char *name;
    bool silent;
} Logger;

typedef struct {
    Snapshot now;
    double prepared_step; /* NaN unless the instance is stepping and prepared for that length */
    Logger logger;
    Prepared prepared;
} Instance;

/* With this macro, stages.c and fmu_data.c are compiled apart from the entry points. powershift-fmu
 * does so, to compile a model once for both versions of FMI and for any start values. */
#ifdef POWERSHIFT_IN_PARTS
#define POWERSHIFT_SHARED
bool check_stage(const Parameters *p, Prepared *prepared, PowershiftRefusal *refusal);
bool start_stage(Snapshot *now, Prepared *prepared, PowershiftRefusal *refusal);
bool prepare_stage(const Parameters *p, double Ts, Prepared *prepared, PowershiftRefusal *refusal);
bool step_stage(Instance *self, PowershiftRefusal *refusal);
extern const char GUID[];
extern const uint32_t MODEL_ID;
extern const Parameters PARAMETERS_AT_START;
extern const Inputs INPUTS_AT_START;
extern const Variable PARAMETERS[], INPUTS[], STATES[];
#else
#define POWERSHIFT_SHARED static
#endif

#endif
