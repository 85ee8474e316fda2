/* The life cycle and the variables of an instance; slave.py is the same for Python. */
#include "instance.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *const MODE_NAMES[] = {"before initialization", "in initialization",
                                         "after initialization", "once ended"};

/* ---- Refusals ---- */

static RARE bool refuse(const Instance *self, const char *format, ...) {
    if (!self) return false;
    char message[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    log_error(&self->logger, message);
    return false;
}

typedef struct {
    char text[32];
} Number;

/* The fewest digits that read back exactly, as Python prints them. */
static Number number(double value) {
    Number n;
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(n.text, sizeof n.text - 2, "%.*g", digits, isnan(value) ? fabs(value) : value);
        if (strtod(n.text, NULL) == value) break;
    }
    if (n.text[strspn(n.text, "-0123456789")] == '\0') strcat(n.text, ".0");
    return n;
}

static RARE bool refuse_value(const Instance *self, const char *name, double value,
                              const char *rule) {
    const Number n = number(value);
    return refuse(self, "%s = %s %s", name, n.text, rule);
}

static inline bool given(const Instance *self, const char *call, bool pointers_are_set) {
    return self && (pointers_are_set || refuse(self, "%s got a null pointer", call));
}

static inline bool in_mode(const Instance *self, const char *call, Mode mode) {
    return self && (self->now.mode == mode ||
                    refuse(self, "%s is not allowed %s", call, MODE_NAMES[self->now.mode]));
}

static inline bool within_bounds(const Instance *self, const Variable *variable, double value) {
    return (variable->low <= value && value <= variable->high) ||
           refuse_value(self, variable->name, value, variable->requirement);
}

static bool ratios_differ(const Instance *self, const PowershiftParameters *p) {
    if (powershift_ratios_differ(p)) return true;
    const Number a = number(p->Ra), b = number(p->Rb);
    return refuse(self, "Ra = %s and Rb = %s must differ", a.text, b.text);
}

static inline bool no_overflow(const Instance *self, bool finite) {
    return finite || refuse(self, OVERFLOW_MESSAGE);
}

static bool unsupported(const Instance *self, const char *call) {
    return refuse(self, "%s is not supported by this FMU", call);
}

/* ---- Life cycle ---- */

static bool reset(Instance *self) {
    if (!self) return false;
    self->now = (Snapshot){.mode = INSTANTIATED,
                           .parameters.named = POWERSHIFT_START_PARAMETERS,
                           .inputs.named = POWERSHIFT_START_INPUTS};
    return true;
}

/* `objection` is the FMI version's own reason to refuse, or null. */
static Instance *instantiate(Logger logger, const char *guid, const char *objection) {
    if (!logger.name || !logger.name[0]) {
        logger.name = "";
        objection = "an instance needs a name";
    } else if (!guid || strcmp(guid, GUID) != 0) {
        objection = "the GUID is not this binary's: the model description is from another build";
    }
    Instance *self = objection ? NULL : calloc(1, sizeof *self + strlen(logger.name) + 1);
    if (!self) {
        log_error(&logger, objection ? objection : "out of memory");
        return NULL;
    }
    logger.name = strcpy((char *)(self + 1), logger.name);
    self->logger = logger;
    reset(self);
    return self;
}

/* Until initialization ends, the outputs follow the parameters. */
static inline void refresh(Instance *self) {
    if (self->now.mode < STEPPING)
        self->now.state.named = powershift_start(&self->now.parameters.named);
}

static bool set_start_time(Instance *self, const char *call, double time) {
    if (!in_mode(self, call, INSTANTIATED) || !within_bounds(self, &TIME_VARIABLE, time))
        return false;
    self->now.time = time;
    return true;
}

static bool change_mode(Instance *self, const char *call, Mode from, Mode to) {
    if (!in_mode(self, call, from)) return false;
    self->now.mode = to;
    return true;
}

static bool exit_initialization(Instance *self, const char *call) {
    if (!in_mode(self, call, INITIALIZING)) return false;
    refresh(self);
    return ratios_differ(self, &self->now.parameters.named) &&
           no_overflow(self, isfinite(POWERSHIFT_SUM(self->now.state.named))) &&
           change_mode(self, call, INITIALIZING, STEPPING);
}

static inline bool do_step(Instance *self, const char *call, double time, double Ts) {
    if (!in_mode(self, call, STEPPING) || !within_bounds(self, &TIME_VARIABLE, time) ||
        !within_bounds(self, &STEP_VARIABLE, Ts))
        return false;
    Snapshot *now = &self->now;
    const bool done =
        powershift_step(&now->parameters.named, &now->state.named, &now->inputs.named, Ts);
    if (done) now->time = time + Ts;
    return no_overflow(self, done);
}

/* ---- Variables ---- */

/* Returns a variable's place in the instance, or null after a refusal. */
static inline double *locate(Instance *self, const char *type_name, Type type, uint32_t reference,
                             const Variable **variable) {
    double *place = NULL;
    if (reference - FIRST_OUTPUT < OUTPUT_COUNT) {
        *variable = &STATES[reference - FIRST_OUTPUT];
        place = &self->now.state.at[reference - FIRST_OUTPUT];
    } else if (reference - FIRST_INPUT < INPUT_COUNT) {
        *variable = &INPUTS[reference - FIRST_INPUT];
        place = &self->now.inputs.at[reference - FIRST_INPUT];
    } else if (reference - FIRST_PARAMETER < PARAMETER_COUNT) {
        *variable = &PARAMETERS[reference - FIRST_PARAMETER];
        place = &self->now.parameters.at[reference - FIRST_PARAMETER];
    }
    if (place && (*variable)->type == type) return place;
    refuse(self, "no %s has the value reference %lu", type_name, (unsigned long)reference);
    return NULL;
}

static inline bool get_value(Instance *self, const char *type_name, Type type, uint32_t reference,
                             double *value) {
    const Variable *variable = NULL;
    const double *place = locate(self, type_name, type, reference, &variable);
    if (place) *value = *place;
    return place != NULL;
}

static inline bool set_value(Instance *self, const char *type_name, Type type, uint32_t reference,
                             double value) {
    const Variable *variable = NULL;
    double *place = locate(self, type_name, type, reference, &variable);
    if (!place) return false;
    if (reference >= FIRST_OUTPUT)
        return refuse(self, "%s is an output and cannot be set", variable->name);
    if (self->now.mode >= (reference >= FIRST_INPUT ? TERMINATED : STEPPING)) {
        const Number n = number(value);
        return refuse(self, "%s = %s cannot be set %s", variable->name, n.text,
                      MODE_NAMES[self->now.mode]);
    }
    if (!within_bounds(self, variable, value)) return false;
    *place = value;
    return true;
}

/* What a host does in every step, with no lookups. False leaves it to the functions above. */
static inline bool set_inputs_quickly(Instance *self, const uint32_t references[], size_t count,
                                      const double values[]) {
    if (!self || !references || !values || self->now.mode != STEPPING) return false;
    for (size_t i = 0; i < count; i++) {
        const uint32_t k = references[i] - FIRST_INPUT;
        if (!(k < INPUT_COUNT && INPUTS[k].low <= values[i] && values[i] <= INPUTS[k].high))
            return false;
        self->now.inputs.at[k] = values[i];
    }
    return true;
}

static inline bool get_outputs_quickly(const Instance *self, const uint32_t references[],
                                       size_t count, double values[]) {
    if (!self || !references || !values || self->now.mode != STEPPING) return false;
    for (size_t i = 0; i < count; i++) {
        const uint32_t k = references[i] - FIRST_OUTPUT;
        if (k >= OUTPUT_COUNT || STATES[k].type != TYPE_REAL) return false;
        values[i] = self->now.state.at[k];
    }
    return true;
}

/* For the types of which the gearbox has no variable at all. */
static bool access_none(Instance *self, const char *call, const char *type_name,
                        const uint32_t references[], size_t count) {
    double unused;
    return given(self, call, references || !count) &&
           (!count || get_value(self, type_name, TYPE_OTHER, references[0], &unused));
}
