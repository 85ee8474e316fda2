/* The FMI 3.0 entry points. This is the one file to compile: it includes the others. */
#include "instance.c"
#include "snapshot.c"

#include "prefix.h" /* generated */
#include "fmi3Functions.h"

#if defined(__GNUC__) /* the standard fixes the signatures */
#pragma GCC diagnostic ignored "-Wunused-parameter"
#endif

typedef const fmi3ValueReference *References;

static void log_error(const Logger *logger, const char *message) {
    const fmi3LogMessageCallback send = (fmi3LogMessageCallback)logger->function;
    if (send) send(logger->environment, fmi3Error, "logStatusError", message);
}

static inline fmi3Status status(bool accepted) { return accepted ? fmi3OK : fmi3Error; }

const char *fmi3GetVersion(void) { return fmi3Version; }

/* Refusals are the only messages. They are logged until this turns them off. */
fmi3Status fmi3SetDebugLogging(fmi3Instance c, fmi3Boolean on, size_t count,
                               const fmi3String categories[]) {
    if (!given(c, __func__, categories || !count)) return fmi3Error;
    bool meant = count == 0;
    for (size_t i = 0; i < count; i++)
        meant = meant || (categories[i] && strcmp(categories[i], "logStatusError") == 0);
    if (meant) ((Instance *)c)->logger.silent = !on;
    return fmi3OK;
}

/* ---- Life cycle ---- */

fmi3Instance fmi3InstantiateCoSimulation(
    fmi3String name, fmi3String token, fmi3String resources, fmi3Boolean visible,
    fmi3Boolean logging, fmi3Boolean event_mode, fmi3Boolean early_return, References intermediates,
    size_t count, fmi3InstanceEnvironment environment, fmi3LogMessageCallback logger,
    fmi3IntermediateUpdateCallback update) {
    return instantiate((Logger){(void (*)(void))logger, environment, name, false}, token,
                       event_mode ? "this FMU has no event mode" : NULL);
}

fmi3Instance fmi3InstantiateModelExchange(fmi3String name, fmi3String token, fmi3String resources,
                                          fmi3Boolean visible, fmi3Boolean logging,
                                          fmi3InstanceEnvironment environment,
                                          fmi3LogMessageCallback logger) {
    return instantiate((Logger){(void (*)(void))logger, environment, name, false}, token,
                       "only co-simulation works");
}

fmi3Instance fmi3InstantiateScheduledExecution(
    fmi3String name, fmi3String token, fmi3String resources, fmi3Boolean visible,
    fmi3Boolean logging, fmi3InstanceEnvironment environment, fmi3LogMessageCallback logger,
    fmi3ClockUpdateCallback update, fmi3LockPreemptionCallback lock,
    fmi3UnlockPreemptionCallback unlock) {
    return fmi3InstantiateModelExchange(name, token, resources, visible, logging, environment,
                                        logger);
}

void fmi3FreeInstance(fmi3Instance c) { free(c); }

fmi3Status fmi3EnterInitializationMode(fmi3Instance c, fmi3Boolean has_tolerance,
                                       fmi3Float64 tolerance, fmi3Float64 start,
                                       fmi3Boolean has_stop, fmi3Float64 stop) {
    return status(set_start_time(c, __func__, start) &&
                  change_mode(c, __func__, INSTANTIATED, INITIALIZING));
}

fmi3Status fmi3ExitInitializationMode(fmi3Instance c) {
    return status(exit_initialization(c, __func__));
}

fmi3Status fmi3DoStep(fmi3Instance c, fmi3Float64 time, fmi3Float64 step, fmi3Boolean no_rollback,
                      fmi3Boolean *event, fmi3Boolean *terminate, fmi3Boolean *early_return,
                      fmi3Float64 *reached) {
    if (!given(c, __func__, event && terminate && early_return && reached)) return fmi3Error;
    const bool accepted = do_step(c, __func__, time, step);
    *event = *terminate = *early_return = fmi3False;
    *reached = ((Instance *)c)->now.time;
    return status(accepted);
}

fmi3Status fmi3Terminate(fmi3Instance c) {
    return status(change_mode(c, __func__, STEPPING, TERMINATED));
}

fmi3Status fmi3Reset(fmi3Instance c) { return status(reset(c)); }

/* ---- Variables ---- */

static inline bool scalars(Instance *self, const char *call, References references, size_t count,
                           const void *values, size_t value_count) {
    return given(self, call, (references && values) || !count) &&
           (count == value_count || refuse(self, "%s needs one value for each reference", call));
}

#define ACCESSORS(Name, type, linkage, getter, setter)                                           \
    linkage fmi3Status getter(fmi3Instance c, References references, size_t n,                   \
                              fmi3##Name values[], size_t m) {                                   \
        if (!scalars(c, "fmi3Get" #Name, references, n, values, m)) return fmi3Error;            \
        if (!refresh(c)) return fmi3Error;                                                       \
        for (size_t i = 0; i < n; i++) {                                                         \
            double value = ((Instance *)c)->now.time;                                            \
            const bool is_time = type == TYPE_REAL && references[i] == TIME_REFERENCE;           \
            if (!is_time && !get_value(c, #Name, type, references[i], &value)) return fmi3Error; \
            values[i] = (fmi3##Name)value;                                                       \
        }                                                                                        \
        return fmi3OK;                                                                           \
    }                                                                                            \
    linkage fmi3Status setter(fmi3Instance c, References references, size_t n,                   \
                              const fmi3##Name values[], size_t m) {                             \
        if (!scalars(c, "fmi3Set" #Name, references, n, values, m)) return fmi3Error;            \
        for (size_t i = 0; i < n; i++)                                                           \
            if (!set_value(c, #Name, type, references[i], (double)values[i])) return fmi3Error;  \
        return fmi3OK;                                                                           \
    }

ACCESSORS(Int32, TYPE_INTEGER, extern, fmi3GetInt32, fmi3SetInt32)
ACCESSORS(Boolean, TYPE_BOOLEAN, extern, fmi3GetBoolean, fmi3SetBoolean)
ACCESSORS(Float64, TYPE_REAL, static RARE, get_reals, set_reals)

fmi3Status fmi3GetFloat64(fmi3Instance c, References references, size_t n, fmi3Float64 values[],
                          size_t m) {
    if (n == m && get_outputs_quickly(c, references, n, values)) return fmi3OK;
    return get_reals(c, references, n, values, m);
}

fmi3Status fmi3SetFloat64(fmi3Instance c, References references, size_t n,
                          const fmi3Float64 values[], size_t m) {
    if (n == m && set_inputs_quickly(c, references, n, values)) return fmi3OK;
    return set_reals(c, references, n, values, m);
}

#define NO_VARIABLES(function, type_name, ...)                                          \
    fmi3Status function(fmi3Instance c, References references, size_t n, __VA_ARGS__) { \
        return status(access_none(c, __func__, type_name, references, n));              \
    }
#define NO_ACCESSORS(Name)                                            \
    NO_VARIABLES(fmi3Get##Name, #Name, fmi3##Name values[], size_t m) \
    NO_VARIABLES(fmi3Set##Name, #Name, const fmi3##Name values[], size_t m)

NO_ACCESSORS(Float32)
NO_ACCESSORS(Int8)
NO_ACCESSORS(UInt8)
NO_ACCESSORS(Int16)
NO_ACCESSORS(UInt16)
NO_ACCESSORS(UInt32)
NO_ACCESSORS(Int64)
NO_ACCESSORS(UInt64)
NO_ACCESSORS(String)
NO_VARIABLES(fmi3GetBinary, "Binary", size_t sizes[], fmi3Binary values[], size_t m)
NO_VARIABLES(fmi3SetBinary, "Binary", const size_t sizes[], const fmi3Binary values[], size_t m)
NO_VARIABLES(fmi3GetClock, "Clock", fmi3Clock values[])
NO_VARIABLES(fmi3SetClock, "Clock", const fmi3Clock values[])

/* ---- Saved states ---- */

fmi3Status fmi3GetFMUState(fmi3Instance c, fmi3FMUState *saved) {
    return status(save_state(c, __func__, saved));
}

fmi3Status fmi3SetFMUState(fmi3Instance c, fmi3FMUState saved) {
    return status(restore_state(c, __func__, saved));
}

fmi3Status fmi3FreeFMUState(fmi3Instance c, fmi3FMUState *saved) {
    return status(free_state(c, saved));
}

fmi3Status fmi3SerializedFMUStateSize(fmi3Instance c, fmi3FMUState saved, size_t *size) {
    return status(serialized_size(c, __func__, saved, size));
}

fmi3Status fmi3SerializeFMUState(fmi3Instance c, fmi3FMUState saved, fmi3Byte bytes[],
                                 size_t size) {
    return status(serialize(c, __func__, saved, bytes, size));
}

fmi3Status fmi3DeserializeFMUState(fmi3Instance c, const fmi3Byte bytes[], size_t size,
                                   fmi3FMUState *saved) {
    return status(deserialize(c, __func__, bytes, size, saved));
}

/* ---- The rest of the standard ---- */

#define UNSUPPORTED(function, ...) \
    fmi3Status function(__VA_ARGS__) { return status(unsupported(c, __func__)); }

UNSUPPORTED(fmi3EnterEventMode, fmi3Instance c)
UNSUPPORTED(fmi3EnterStepMode, fmi3Instance c)
UNSUPPORTED(fmi3EnterContinuousTimeMode, fmi3Instance c)
UNSUPPORTED(fmi3EnterConfigurationMode, fmi3Instance c)
UNSUPPORTED(fmi3ExitConfigurationMode, fmi3Instance c)
UNSUPPORTED(fmi3EvaluateDiscreteStates, fmi3Instance c)
UNSUPPORTED(fmi3UpdateDiscreteStates, fmi3Instance c, fmi3Boolean *again, fmi3Boolean *terminate,
            fmi3Boolean *new_nominals, fmi3Boolean *new_states, fmi3Boolean *has_next,
            fmi3Float64 *next)
UNSUPPORTED(fmi3GetNumberOfVariableDependencies, fmi3Instance c, fmi3ValueReference r, size_t *n)
UNSUPPORTED(fmi3GetVariableDependencies, fmi3Instance c, fmi3ValueReference r, size_t elements[],
            fmi3ValueReference knowns[], size_t known_elements[], fmi3DependencyKind kinds[],
            size_t n)
UNSUPPORTED(fmi3GetDirectionalDerivative, fmi3Instance c, References unknowns, size_t n,
            References knowns, size_t m, const fmi3Float64 seed[], size_t k, fmi3Float64 x[],
            size_t l)
UNSUPPORTED(fmi3GetAdjointDerivative, fmi3Instance c, References unknowns, size_t n,
            References knowns, size_t m, const fmi3Float64 seed[], size_t k, fmi3Float64 x[],
            size_t l)
UNSUPPORTED(fmi3GetOutputDerivatives, fmi3Instance c, References r, size_t n,
            const fmi3Int32 orders[], fmi3Float64 x[], size_t m)
UNSUPPORTED(fmi3GetIntervalDecimal, fmi3Instance c, References r, size_t n, fmi3Float64 x[],
            fmi3IntervalQualifier qualifiers[])
UNSUPPORTED(fmi3GetIntervalFraction, fmi3Instance c, References r, size_t n, fmi3UInt64 x[],
            fmi3UInt64 y[], fmi3IntervalQualifier qualifiers[])
UNSUPPORTED(fmi3GetShiftDecimal, fmi3Instance c, References r, size_t n, fmi3Float64 x[])
UNSUPPORTED(fmi3GetShiftFraction, fmi3Instance c, References r, size_t n, fmi3UInt64 x[],
            fmi3UInt64 y[])
UNSUPPORTED(fmi3SetIntervalDecimal, fmi3Instance c, References r, size_t n, const fmi3Float64 x[])
UNSUPPORTED(fmi3SetIntervalFraction, fmi3Instance c, References r, size_t n, const fmi3UInt64 x[],
            const fmi3UInt64 y[])
UNSUPPORTED(fmi3SetShiftDecimal, fmi3Instance c, References r, size_t n, const fmi3Float64 x[])
UNSUPPORTED(fmi3SetShiftFraction, fmi3Instance c, References r, size_t n, const fmi3UInt64 x[],
            const fmi3UInt64 y[])
UNSUPPORTED(fmi3CompletedIntegratorStep, fmi3Instance c, fmi3Boolean no_rollback,
            fmi3Boolean *event, fmi3Boolean *terminate)
UNSUPPORTED(fmi3SetTime, fmi3Instance c, fmi3Float64 time)
UNSUPPORTED(fmi3SetContinuousStates, fmi3Instance c, const fmi3Float64 x[], size_t n)
UNSUPPORTED(fmi3GetContinuousStateDerivatives, fmi3Instance c, fmi3Float64 x[], size_t n)
UNSUPPORTED(fmi3GetEventIndicators, fmi3Instance c, fmi3Float64 x[], size_t n)
UNSUPPORTED(fmi3GetContinuousStates, fmi3Instance c, fmi3Float64 x[], size_t n)
UNSUPPORTED(fmi3GetNominalsOfContinuousStates, fmi3Instance c, fmi3Float64 x[], size_t n)
UNSUPPORTED(fmi3GetNumberOfEventIndicators, fmi3Instance c, size_t *n)
UNSUPPORTED(fmi3GetNumberOfContinuousStates, fmi3Instance c, size_t *n)
UNSUPPORTED(fmi3ActivateModelPartition, fmi3Instance c, fmi3ValueReference clock, fmi3Float64 time)
