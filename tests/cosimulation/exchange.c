/* A strict Model Exchange FMU for FMI 2 and 3: an inertia behind a spring, with each kind of event.
 * It refuses what the standard forbids. With the token "stateless" it has no continuous states. */
#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

/* The value references; test_model_exchange.py reads this list. */
enum Reference {
    ANGLE, SPEED, NOTCH, TORQUE, POSITION, VELOCITY, CHANGES, TICKS, BOUNCES, MARKED_AT, ASKED_AT,
    STIFFNESS, DAMPING, START_VELOCITY, PERIOD, WALL, MARK, ASK_AT, END_AT, QUIT_AT, FAIL_AT,
    FAIL_WITH, DISCARDS, RESTLESS, COUNT
};
enum { OK, WARNING, DISCARD, ERROR };
enum { INSTANTIATED, INITIALIZING, EVENT, CONTINUOUS, FAILED };

typedef struct {
    void (*log2)(void *, const char *, int, const char *, const char *, ...);
    void (*log3)(void *, int, const char *, const char *);
    int mode;
    size_t states;
    bool settled, asked;
    double time, completed, stop, last_notch, value[COUNT];
} Model;

#define V(reference) (m->value[reference])
#define REQUIRE(rule) if (!(rule)) return m->mode = FAILED, say(m, ERROR, "broken rule: " #rule)
#define BOTH(Name, arguments, ...) \
    int fmi2##Name arguments __VA_ARGS__ int fmi3##Name arguments __VA_ARGS__

static int say(Model *m, int status, const char *text) {
    if (m->log2) m->log2(NULL, "", status, "", text);
    if (m->log3) m->log3(NULL, status, "", text);
    return status;
}

static Model *create(const char *token) {
    Model *m = calloc(1, sizeof *m);
    m->states = strcmp(token, "stateless") ? 2 : 0;
    m->stop = V(PERIOD) = V(WALL) = V(MARK) = V(ASK_AT) = V(END_AT) = V(QUIT_AT) = V(FAIL_AT) = 1e9;
    return m;
}

static double torque(Model *m) {
    return -V(STIFFNESS) * (V(ANGLE) - V(POSITION)) - V(DAMPING) * (V(SPEED) - V(VELOCITY));
}

static int get(Model *m, const unsigned *r, size_t n, double *v) {
    REQUIRE(m->mode != INSTANTIATED && m->mode != FAILED);
    for (size_t i = 0; i < n; i++) v[i] = r[i] == TORQUE ? torque(m) : V(r[i]);
    return OK;
}

static int set(Model *m, const unsigned *r, size_t n, const double *v) {
    for (size_t i = 0; i < n; i++) {
        REQUIRE(r[i] <= SPEED || m->mode <= (r[i] == NOTCH ? EVENT : INITIALIZING));
        V(r[i]) = v[i];
        m->settled = false;
    }
    return OK;
}

static int derivatives(Model *m, double *dx, size_t n) {
    REQUIRE(n == m->states && (m->mode == EVENT || m->mode == CONTINUOUS));
    if (m->time > V(FAIL_AT)) return say(m, V(FAIL_WITH), "the bearing seized");
    if (m->time > 0.5 && V(DISCARDS) > 0) return V(DISCARDS)--, DISCARD;
    dx[0] = V(VELOCITY), dx[1] = -torque(m);
    return OK;
}

/* One change at a time, so that the master must iterate. Returns whether there was one. */
static bool change(Model *m) {
    if (V(NOTCH) != m->last_notch) return m->last_notch = V(NOTCH), V(CHANGES)++, true;
    if (m->time >= (V(TICKS) + 1) * V(PERIOD)) return V(TICKS)++, true;
    if (V(POSITION) > V(WALL) && V(VELOCITY) > 0) return V(VELOCITY) *= -1, V(BOUNCES)++, true;
    if (V(ANGLE) > V(MARK) && !V(MARKED_AT)) return V(MARKED_AT) = m->time, true;
    if (m->asked && !V(ASKED_AT)) return V(ASKED_AT) = m->time, true;
    return V(RESTLESS);
}

static int update(Model *m, bool *again, bool *end, double *next) {
    REQUIRE(m->mode == EVENT);
    *again = change(m), *end = m->time >= V(END_AT);
    *next = fmin((V(TICKS) + 1) * V(PERIOD), V(END_AT));
    m->settled = !*again;
    return OK;
}

static int complete(Model *m, bool *event, bool *end) {
    REQUIRE(m->mode == CONTINUOUS);
    m->completed = m->time;
    *event = !m->asked && m->time >= V(ASK_AT), *end = m->time >= V(QUIT_AT);
    m->asked |= *event;
    return OK;
}

static int enter_initialization(Model *m) {
    REQUIRE(m->mode == INSTANTIATED);
    V(VELOCITY) = V(START_VELOCITY);
    return m->mode = INITIALIZING, OK;
}

BOTH(ExitInitializationMode, (Model *m), {
    REQUIRE(m->mode == INITIALIZING);
    m->last_notch = V(NOTCH);
    return m->mode = EVENT, OK;
})
BOTH(EnterEventMode, (Model *m), {
    REQUIRE(m->mode == CONTINUOUS);
    m->settled = false;
    return m->mode = EVENT, OK;
})
BOTH(EnterContinuousTimeMode, (Model *m), {
    REQUIRE(m->mode == EVENT && m->settled);
    return m->mode = CONTINUOUS, OK;
})
BOTH(SetTime, (Model *m, double time), {
    REQUIRE(m->mode == CONTINUOUS && time >= m->completed && time <= m->stop);
    REQUIRE(time <= (V(TICKS) + 1) * V(PERIOD));
    return m->time = time, OK;
})
BOTH(SetContinuousStates, (Model *m, const double *x, size_t n), {
    REQUIRE(m->mode == CONTINUOUS && n == m->states && n);
    return V(POSITION) = x[0], V(VELOCITY) = x[1], OK;
})
BOTH(GetContinuousStates, (Model *m, double *x, size_t n), {
    REQUIRE(n == m->states && n);
    return x[0] = V(POSITION), x[1] = V(VELOCITY), OK;
})
BOTH(GetNominalsOfContinuousStates, (Model *m, double *x, size_t n), { return x[0] = x[1] = 1, OK; })
BOTH(GetEventIndicators, (Model *m, double *z, size_t n), {
    REQUIRE(n == 2);
    return z[0] = V(POSITION) - V(WALL), z[1] = V(ANGLE) - V(MARK), OK;
})
BOTH(Terminate, (Model *m), {
    REQUIRE(m->mode == EVENT || m->mode == CONTINUOUS);
    return OK;
})
BOTH(FreeInstance, (Model *m), { return free(m), OK; })

void *fmi2Instantiate(const char *name, int type, const char *guid, const char *resources,
                      void **callbacks, int visible, int logging) {
    if (type != 0) return NULL;
    Model *m = create(guid);
    return m->log2 = callbacks[0], m;
}
int fmi2SetupExperiment(Model *m, int tolerant, double tolerance, double start, int stops,
                        double stop) {
    m->time = m->completed = start;
    if (stops) m->stop = stop;
    return OK;
}
int fmi2EnterInitializationMode(Model *m) { return enter_initialization(m); }
int fmi2GetReal(Model *m, const unsigned *r, size_t n, double *v) { return get(m, r, n, v); }
int fmi2SetReal(Model *m, const unsigned *r, size_t n, double *v) { return set(m, r, n, v); }
int fmi2GetDerivatives(Model *m, double *dx, size_t n) { return derivatives(m, dx, n); }
typedef struct {
    int again, end, new_nominals, new_states, is_timed;
    double next;
} EventInfo;
int fmi2NewDiscreteStates(Model *m, EventInfo *info) {
    bool again = false, end = false;
    const int status = update(m, &again, &end, &info->next);
    info->again = info->new_states = again, info->end = end, info->is_timed = 1;
    return status;
}
int fmi2CompletedIntegratorStep(Model *m, int no_rollback, int *event, int *end) {
    bool wants_event = false, wants_end = false;
    const int status = complete(m, &wants_event, &wants_end);
    return *event = wants_event, *end = wants_end, status;
}

void *fmi3InstantiateModelExchange(const char *name, const char *token, const char *resources,
                                   bool visible, bool logging, void *environment, void *log) {
    Model *m = create(token);
    return m->log3 = log, m;
}
int fmi3EnterInitializationMode(Model *m, bool tolerant, double tolerance, double start, bool stops,
                                double stop) {
    fmi2SetupExperiment(m, tolerant, tolerance, start, stops, stop);
    return enter_initialization(m);
}
int fmi3GetFloat64(Model *m, const unsigned *r, size_t n, double *v) { return get(m, r, n, v); }
int fmi3SetFloat64(Model *m, const unsigned *r, size_t n, double *v) { return set(m, r, n, v); }
int fmi3GetNumberOfContinuousStates(Model *m, size_t *n) { return *n = m->states, OK; }
int fmi3GetNumberOfEventIndicators(Model *m, size_t *n) { return *n = 2, OK; }
int fmi3GetContinuousStateDerivatives(Model *m, double *dx, size_t n) {
    return derivatives(m, dx, n);
}
int fmi3UpdateDiscreteStates(Model *m, bool *again, bool *end, bool *new_nominals, bool *new_states,
                             bool *is_timed, double *next) {
    const int status = update(m, again, end, next);
    return *new_nominals = false, *new_states = *again, *is_timed = true, status;
}
int fmi3CompletedIntegratorStep(Model *m, bool no_rollback, bool *event, bool *end) {
    return complete(m, event, end);
}
