/* The FMI 2.0 entry points. This is the one file to compile: it includes the others. */
#include "instance.c"
#include "snapshot.c"

#if defined(FMI2_FUNCTION_PREFIX) && !defined(FMI2_OVERRIDE_FUNCTION_PREFIX)
#define USER_GAVE_A_PREFIX
#endif

#include "prefix.h" /* generated */
#include "fmi2Functions.h"

/* FMPy's copy of that header ignores the prefix. A host that is compiled with it expects bare
 * names, but two FMUs cannot both have them. */
#ifdef USER_GAVE_A_PREFIX
#undef fmi2FullName
#define PASTE(prefix, name) prefix##name
#define EXPAND_AND_PASTE(prefix, name) PASTE(prefix, name)
#define fmi2FullName(name) EXPAND_AND_PASTE(FMI2_FUNCTION_PREFIX, name)
#endif

#if defined(__GNUC__) /* the standard fixes the signatures */
#pragma GCC diagnostic ignored "-Wunused-parameter"
#endif

typedef const fmi2ValueReference *References;

static void log_error(const Logger *logger, const char *message) {
    const fmi2CallbackLogger send = (fmi2CallbackLogger)logger->function;
    if (send) send(logger->environment, logger->name, fmi2Error, "logStatusError", message);
}

static inline fmi2Status status(bool accepted) { return accepted ? fmi2OK : fmi2Error; }

const char *fmi2GetTypesPlatform(void) { return fmi2TypesPlatform; }

const char *fmi2GetVersion(void) { return fmi2Version; }

/* Refusals are the only messages, and they are always logged. */
fmi2Status fmi2SetDebugLogging(fmi2Component c, fmi2Boolean on, size_t count,
                               const fmi2String categories[]) {
    return status(given(c, __func__, categories || !count));
}

/* ---- Life cycle ---- */

fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                              const fmi2CallbackFunctions *host, fmi2Boolean visible,
                              fmi2Boolean logging) {
    if (!host) return NULL;
    const Logger logger = {(void (*)(void))host->logger, host->componentEnvironment, name, false};
    return instantiate(logger, guid, type == fmi2CoSimulation ? NULL : "only co-simulation works");
}

void fmi2FreeInstance(fmi2Component c) { free(c); }

fmi2Status fmi2SetupExperiment(fmi2Component c, fmi2Boolean has_tolerance, fmi2Real tolerance,
                               fmi2Real start, fmi2Boolean has_stop, fmi2Real stop) {
    return status(set_start_time(c, __func__, start));
}

fmi2Status fmi2EnterInitializationMode(fmi2Component c) {
    return status(change_mode(c, __func__, INSTANTIATED, INITIALIZING));
}

fmi2Status fmi2ExitInitializationMode(fmi2Component c) {
    return status(exit_initialization(c, __func__));
}

fmi2Status fmi2DoStep(fmi2Component c, fmi2Real time, fmi2Real step, fmi2Boolean no_rollback) {
    return status(do_step(c, __func__, time, step));
}

fmi2Status fmi2Terminate(fmi2Component c) {
    return status(change_mode(c, __func__, STEPPING, TERMINATED));
}

fmi2Status fmi2Reset(fmi2Component c) { return status(reset(c)); }

/* ---- Variables ---- */

#define ACCESSORS(Name, type, linkage, getter, setter)                                      \
    linkage fmi2Status getter(fmi2Component c, References references, size_t count,         \
                              fmi2##Name values[]) {                                        \
        if (!given(c, "fmi2Get" #Name, (references && values) || !count)) return fmi2Error; \
        if (!refresh(c)) return fmi2Error;                                                  \
        for (size_t i = 0; i < count; i++) {                                                \
            double value;                                                                   \
            if (!get_value(c, #Name, type, references[i], &value)) return fmi2Error;        \
            values[i] = (fmi2##Name)value;                                                  \
        }                                                                                   \
        return fmi2OK;                                                                      \
    }                                                                                       \
    linkage fmi2Status setter(fmi2Component c, References references, size_t count,         \
                              const fmi2##Name values[]) {                                  \
        if (!given(c, "fmi2Set" #Name, (references && values) || !count)) return fmi2Error; \
        for (size_t i = 0; i < count; i++)                                                  \
            if (!set_value(c, #Name, type, references[i], values[i])) return fmi2Error;     \
        return fmi2OK;                                                                      \
    }

ACCESSORS(Integer, TYPE_INTEGER, extern, fmi2GetInteger, fmi2SetInteger)
ACCESSORS(Boolean, TYPE_BOOLEAN, extern, fmi2GetBoolean, fmi2SetBoolean)
ACCESSORS(Real, TYPE_REAL, static RARE, get_reals, set_reals)

fmi2Status fmi2GetReal(fmi2Component c, References references, size_t count, fmi2Real values[]) {
    if (get_outputs_quickly(c, references, count, values)) return fmi2OK;
    return get_reals(c, references, count, values);
}

fmi2Status fmi2SetReal(fmi2Component c, References references, size_t count,
                       const fmi2Real values[]) {
    if (set_inputs_quickly(c, references, count, values)) return fmi2OK;
    return set_reals(c, references, count, values);
}

fmi2Status fmi2GetString(fmi2Component c, References references, size_t count,
                         fmi2String values[]) {
    return status(access_none(c, __func__, "String", references, count));
}

fmi2Status fmi2SetString(fmi2Component c, References references, size_t count,
                         const fmi2String values[]) {
    return status(access_none(c, __func__, "String", references, count));
}

/* ---- Saved states ---- */

fmi2Status fmi2GetFMUstate(fmi2Component c, fmi2FMUstate *saved) {
    return status(save_state(c, __func__, saved));
}

fmi2Status fmi2SetFMUstate(fmi2Component c, fmi2FMUstate saved) {
    return status(restore_state(c, __func__, saved));
}

fmi2Status fmi2FreeFMUstate(fmi2Component c, fmi2FMUstate *saved) {
    return status(free_state(c, saved));
}

fmi2Status fmi2SerializedFMUstateSize(fmi2Component c, fmi2FMUstate saved, size_t *size) {
    return status(serialized_size(c, __func__, saved, size));
}

fmi2Status fmi2SerializeFMUstate(fmi2Component c, fmi2FMUstate saved, fmi2Byte bytes[],
                                 size_t size) {
    return status(serialize(c, __func__, saved, bytes, size));
}

fmi2Status fmi2DeSerializeFMUstate(fmi2Component c, const fmi2Byte bytes[], size_t size,
                                   fmi2FMUstate *saved) {
    return status(deserialize(c, __func__, bytes, size, saved));
}

/* ---- Status: the standard asks for fmi2Discard where there is none to give ---- */

fmi2Status fmi2GetRealStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Real *value) {
    if (!given(c, __func__, value)) return fmi2Error;
    if (kind != fmi2LastSuccessfulTime) return fmi2Discard;
    *value = ((Instance *)c)->now.time;
    return fmi2OK;
}

fmi2Status fmi2GetBooleanStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Boolean *value) {
    if (!given(c, __func__, value)) return fmi2Error;
    if (kind != fmi2Terminated) return fmi2Discard;
    *value = fmi2False;
    return fmi2OK;
}

#define NO_STATUS(function, Value)                                                  \
    fmi2Status function(fmi2Component c, const fmi2StatusKind kind, Value *value) { \
        return given(c, __func__, value) ? fmi2Discard : fmi2Error;                 \
    }

NO_STATUS(fmi2GetStatus, fmi2Status)
NO_STATUS(fmi2GetIntegerStatus, fmi2Integer)
NO_STATUS(fmi2GetStringStatus, fmi2String)

/* ---- The rest of the standard ---- */

#define UNSUPPORTED(function, ...) \
    fmi2Status function(__VA_ARGS__) { return status(unsupported(c, __func__)); }

UNSUPPORTED(fmi2CancelStep, fmi2Component c)
UNSUPPORTED(fmi2GetDirectionalDerivative, fmi2Component c, const fmi2ValueReference unknowns[],
            size_t n, const fmi2ValueReference knowns[], size_t m, const fmi2Real seed[],
            fmi2Real result[])
UNSUPPORTED(fmi2SetRealInputDerivatives, fmi2Component c, References references,
            size_t n, const fmi2Integer orders[], const fmi2Real values[])
UNSUPPORTED(fmi2GetRealOutputDerivatives, fmi2Component c, References references,
            size_t n, const fmi2Integer orders[], fmi2Real values[])
UNSUPPORTED(fmi2EnterEventMode, fmi2Component c)
UNSUPPORTED(fmi2NewDiscreteStates, fmi2Component c, fmi2EventInfo *info)
UNSUPPORTED(fmi2EnterContinuousTimeMode, fmi2Component c)
UNSUPPORTED(fmi2CompletedIntegratorStep, fmi2Component c, fmi2Boolean no_rollback,
            fmi2Boolean *event, fmi2Boolean *terminate)
UNSUPPORTED(fmi2SetTime, fmi2Component c, fmi2Real time)
UNSUPPORTED(fmi2SetContinuousStates, fmi2Component c, const fmi2Real x[], size_t n)
UNSUPPORTED(fmi2GetDerivatives, fmi2Component c, fmi2Real x[], size_t n)
UNSUPPORTED(fmi2GetEventIndicators, fmi2Component c, fmi2Real x[], size_t n)
UNSUPPORTED(fmi2GetContinuousStates, fmi2Component c, fmi2Real x[], size_t n)
UNSUPPORTED(fmi2GetNominalsOfContinuousStates, fmi2Component c, fmi2Real x[], size_t n)
