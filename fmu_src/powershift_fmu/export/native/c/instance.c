/* The life cycle and the variables of an instance; slave.py is the same for Python. */
#include "instance.h"

#ifndef POWERSHIFT_IN_PARTS
#include "fmu_data.c" /* generated: the GUID, the start values and the tables of variables */
#include "stages.c"
#endif

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *const MODE_NAMES[] = {"before initialization", "in initialization",
                                         "after initialization", "once ended"};

/* ---- Refusals ---- */

#include "refusal.c"

/* Each FMI version defines this one. No message holds a percent sign, or text from the host. */
static void log_error(const Logger *logger, const char *message);

static RARE bool refuse(const Instance *self, const char *format, ...) {
    if (!self || self->logger.silent) return false;
    char message[MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    log_error(&self->logger, message);
    return false;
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
    const bool inside = variable->low <= value && value <= variable->high;
    return (inside && (variable->type == TYPE_REAL || value == floor(value))) ||
           refuse_value(self, variable->name, value, variable->requirement);
}

static RARE bool pass_on(const Instance *self, const PowershiftRefusal *refusal) {
    char message[MESSAGE_SIZE];
    fill_in(refusal, message);
    return refuse(self, "%s", message);
}

static RARE bool unsupported(const Instance *self, const char *call) {
    return refuse(self, "%s is not supported by this FMU", call);
}

/* ---- Life cycle ---- */

static bool reset(Instance *self) {
    if (!self) return false;
    self->now = (Snapshot){.mode = INSTANTIATED,
                           .parameters.named = PARAMETERS_AT_START,
                           .inputs.named = INPUTS_AT_START};
    self->prepared_step = NAN;
    return true;
}

/* `objection` is a reason to refuse that only one FMI version has, or null. */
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
static RARE bool refresh(Instance *self) {
    PowershiftRefusal refusal;
    return self->now.mode >= STEPPING || start_stage(&self->now, &self->prepared, &refusal) ||
           pass_on(self, &refusal);
}

static RARE bool valid(Instance *self, const Parameters *parameters) {
    PowershiftRefusal refusal;
    self->prepared_step = NAN; /* the check uses that memory */
    return check_stage(parameters, &self->prepared, &refusal) || pass_on(self, &refusal);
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
    self->prepared_step = NAN;
    return true;
}

static bool exit_initialization(Instance *self, const char *call) {
    if (!in_mode(self, call, INITIALIZING) || !refresh(self)) return false;
    double total = 0.0;
    for (size_t i = 0; i < STATE_COUNT; i++) total += self->now.state.at[i];
    return valid(self, &self->now.parameters.named) &&
           (isfinite(total) || refuse(self, OVERFLOW_MESSAGE)) &&
           change_mode(self, call, INITIALIZING, STEPPING);
}

static RARE bool get_ready(Instance *self, const char *call, double time, double Ts) {
    if (!in_mode(self, call, STEPPING) || !within_bounds(self, &TIME_VARIABLE, time) ||
        !within_bounds(self, &STEP_VARIABLE, Ts))
        return false;
    PowershiftRefusal refusal;
    const bool done = prepare_stage(&self->now.parameters.named, Ts, &self->prepared, &refusal);
    self->prepared_step = done ? Ts : NAN;
    return done || pass_on(self, &refusal);
}

static inline bool do_step(Instance *self, const char *call, double time, double Ts) {
    const bool ready = self && Ts == self->prepared_step && isfinite(time);
    if (!ready && !get_ready(self, call, time, Ts)) return false;
    PowershiftRefusal refusal;
    if (!step_stage(self, &refusal)) return pass_on(self, &refusal);
    self->now.time = time + Ts;
    return true;
}

/* ---- Variables ---- */

static inline bool in_block(uint32_t reference, uint32_t first, uint32_t count) {
    return reference - first < count;
}

/* Returns a variable's place in the instance, or null after a refusal. */
static RARE double *locate(Instance *self, const char *type_name, Type type, uint32_t reference,
                             const Variable **variable) {
    double *place = NULL;
    if (in_block(reference, FIRST_OUTPUT, STATE_COUNT)) {
        *variable = &STATES[reference - FIRST_OUTPUT];
        place = &self->now.state.at[(*variable)->place];
    } else if (in_block(reference, FIRST_INPUT, INPUT_COUNT)) {
        *variable = &INPUTS[reference - FIRST_INPUT];
        place = &self->now.inputs.at[(*variable)->place];
    } else if (in_block(reference, FIRST_PARAMETER, PARAMETER_COUNT)) {
        *variable = &PARAMETERS[reference - FIRST_PARAMETER];
        place = &self->now.parameters.at[(*variable)->place];
    }
    if (place && (*variable)->type == type && !(*variable)->internal) return place;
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

static RARE bool set_value(Instance *self, const char *type_name, Type type, uint32_t reference,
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
    if (reference >= FIRST_INPUT) value = without_round_off(value, variable->low, variable->high);
    if (!within_bounds(self, variable, value)) return false;
    *place = value;
    return true;
}

/* What a host does in every step, with no lookups. False leaves it to the functions above. */
static inline bool set_inputs_quickly(Instance *self, const uint32_t references[], size_t count,
                                      const double values[]) {
    if (!self || !references || !values || self->now.mode != STEPPING) return false;
    if (UNBOUNDED_INPUTS && count == INPUT_COUNT &&
        memcmp(references, INPUT_REFERENCES, sizeof INPUT_REFERENCES) == 0) {
        double total = values[0];
        for (size_t i = 1; i < count; i++) total += values[i];
        if (!isfinite(total)) return false;
        memcpy(&self->now.inputs, values, sizeof self->now.inputs);
        return true;
    }
    for (size_t i = 0; i < count; i++) {
        const uint32_t k = references[i] - FIRST_INPUT;
        if (!in_block(k, 0, INPUT_COUNT) || INPUTS[k].type != TYPE_REAL) return false;
        if (!(INPUTS[k].low <= values[i] && values[i] <= INPUTS[k].high)) return false;
        self->now.inputs.at[INPUTS[k].place] = values[i];
    }
    return true;
}

static inline bool get_outputs_quickly(const Instance *self, const uint32_t references[],
                                       size_t count, double values[]) {
    if (!self || !references || !values || self->now.mode != STEPPING) return false;
    for (size_t i = 0; i < count; i++) {
        const uint32_t k = references[i] - FIRST_OUTPUT;
        if (k >= STATE_COUNT || REAL_OUTPUT_PLACES[k] < 0) return false;
        values[i] = self->now.state.at[REAL_OUTPUT_PLACES[k]];
    }
    return true;
}

/* For the types of which a model has no variable at all. */
static RARE bool access_none(Instance *self, const char *call, const char *type_name,
                        const uint32_t references[], size_t count) {
    double unused;
    return given(self, call, references || !count) &&
           (!count || get_value(self, type_name, TYPE_OTHER, references[0], &unused));
}
