/* A strict FMU for FMI 2 and 3. Each test's description shows a few of its variables.
 * It refuses what the standard forbids, and aborts on any call after Fatal. */
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The value references; conftest.py reads this list. */
enum Reference {
    U, ECHO, X, POWER, TORQUE, STOP, END_AT, FAIL_AT, FAIL_WITH, WARN, FIXED_STEP, SIZE,
    U_ARRAY, GAINS, Y_ARRAY, TEXT, TEXT_LENGTH, WHOLE, WHOLE_ECHO, FLAG, FLAG_ECHO, TOLERANCE,
    SPARE
};
enum { OK, WARNING, DISCARD, ERROR, FATAL };
enum { INSTANTIATED, CONFIGURING, INITIALIZING, STEPPING, ENDED, FAILED, DEAD };

typedef struct {
    void (*log2)(void *, const char *, int, const char *, const char *, ...);
    void (*log3)(void *, int, const char *, const char *);
    int mode;
    bool logging, set_since_step;
    double time, last_length;
    long double value[SPARE + 600][8]; /* wide enough for any 64-bit integer */
} Probe;

#define V(reference) (p->value[reference][0])
#define REQUIRE(rule) if (p->mode == DEAD) abort(); else if (!(rule)) return refuse(p, #rule)

static int say(Probe *p, int status, const char *format, const char *text, double number) {
    char message[200];
    snprintf(message, sizeof message, format, text, number);
    if (p->logging && p->log2) p->log2(NULL, "", status, "", format, text, number);
    if (p->logging && p->log3) p->log3(NULL, status, "", message);
    return status;
}

static int refuse(Probe *p, const char *rule) {
    p->mode = FAILED;
    return say(p, ERROR, "broken rule: %s", rule, 0);
}

static void journal(const char *event) {
    FILE *file = getenv("PROBE_JOURNAL") ? fopen(getenv("PROBE_JOURNAL"), "a") : NULL;
    if (file) fprintf(file, "%s\n", event), fclose(file);
}

static Probe *create(bool logging) {
    Probe *p = calloc(1, sizeof *p);
    p->logging = logging;
    V(END_AT) = V(FAIL_AT) = V(STOP) = 1e9;
    V(SIZE) = 3;
    V(TOLERANCE) = -1;
    for (int i = 0; i < 8; i++) p->value[GAINS][i] = 1, p->value[U_ARRAY][i] = 7;
    return p;
}

static int move(Probe *p, int from, int to) {
    REQUIRE(p->mode == from);
    p->mode = to;
    return OK;
}

static size_t size_of(Probe *p, unsigned r) { return r >= U_ARRAY && r <= Y_ARRAY ? V(SIZE) : 1; }

static int set(Probe *p, unsigned r, size_t i, long double value) {
    const bool is_input = r == U || r == U_ARRAY || r == WHOLE || r == FLAG;
    const bool in_time = is_input     ? p->mode == INITIALIZING || p->mode == STEPPING
                         : r == SIZE ? p->mode == CONFIGURING
                                     : p->mode == INSTANTIATED || r >= SPARE;
    REQUIRE(in_time);
    REQUIRE(isfinite(value));
    p->value[r][i] = value;
    p->set_since_step = p->mode == STEPPING;
    return OK;
}

static int get(Probe *p, unsigned r, size_t i, long double *value) {
    REQUIRE(p->mode != FAILED && !p->set_since_step && (p->mode != INSTANTIATED || p->log3));
    const bool is_output = r == ECHO || r == X || r == TORQUE || r == STOP || r == TEXT_LENGTH ||
                           r == WHOLE_ECHO || r == FLAG_ECHO || r == TOLERANCE || r >= SPARE;
    REQUIRE(is_output || p->mode != INITIALIZING || p->log3);
    *value = r == ECHO         ? V(U)
             : r == TORQUE     ? V(POWER) / V(U)
             : r == Y_ARRAY    ? p->value[GAINS][i] * p->value[U_ARRAY][i]
             : r == WHOLE_ECHO ? V(WHOLE)
             : r == FLAG_ECHO  ? V(FLAG)
                               : p->value[r][i];
    return OK;
}

static int step(Probe *p, double time, double length) {
    REQUIRE(p->mode == STEPPING && fabs(time - p->time) < 1e-9);
    REQUIRE(time + length <= (double)V(STOP));
    REQUIRE(!V(FIXED_STEP) || !p->last_length || length == p->last_length);
    p->set_since_step = false, p->last_length = length;
    if (time >= V(FAIL_AT)) {
        say(p, V(FAIL_WITH), "%s: failed at t=%g", "solver", time);
        say(p, V(FAIL_WITH), p->log2 ? "#r2# is lost (##%s)" : "#2# is lost (##%s)", "4", 0);
        p->mode = V(FAIL_WITH) == FATAL ? DEAD : FAILED;
        return V(FAIL_WITH);
    }
    p->time = fmin(time + length, V(END_AT));
    V(X) += (p->time - time) * V(U);
    if (p->time == (double)V(END_AT)) p->mode = ENDED;
    say(p, OK, "%s at %g", "a trace", time);
    if (V(WARN) == 1) return say(p, WARNING, "%s is at %g %%", "oil", 99);
    if (V(WARN) == 2) return say(p, WARNING, "%s at %g", "hot", time);
    if (V(WARN) == 3 && time == 0) say(p, ERROR, "%s", "recovered", 0);
    return V(WARN) == 4 ? WARNING : OK;
}

static int terminate(Probe *p) {
    REQUIRE(p->mode == STEPPING || p->mode == ENDED);
    journal("terminate");
    return OK;
}

static void release(Probe *p) {
    if (p->mode == DEAD) abort();
    journal("free");
    free(p);
}

#define EACH(action)                                          \
    size_t k = 0;                                             \
    long double x = 0;                                        \
    for (size_t j = 0; j < n; j++)                            \
        for (size_t i = 0; i < size_of(p, r[j]); i++, k++) {  \
            action;                                           \
        }                                                     \
    (void)x
#define GET(T) EACH(if (get(p, r[j], i, &x)) return ERROR; v[k] = (T)x)
#define SET(value) EACH(if (set(p, r[j], i, value)) return ERROR)
#define ACCESS2(Name, T)                                                                    \
    int fmi2Get##Name(Probe *p, const unsigned *r, size_t n, T *v) { GET(T); return OK; }   \
    int fmi2Set##Name(Probe *p, const unsigned *r, size_t n, T *v) { SET(v[k]); return OK; }
#define ACCESS3(Name, T)                                                     \
    int fmi3Get##Name(Probe *p, const unsigned *r, size_t n, T *v, size_t count) { \
        GET(T); REQUIRE(k == count); return OK;                              \
    }                                                                        \
    int fmi3Set##Name(Probe *p, const unsigned *r, size_t n, T *v, size_t count) { \
        SET(v[k]); REQUIRE(k == count); return OK;                           \
    }

ACCESS2(Real, double) ACCESS2(Integer, int) ACCESS2(Boolean, int)
ACCESS3(Float64, double) ACCESS3(Float32, float) ACCESS3(Boolean, bool)
ACCESS3(Int8, int8_t) ACCESS3(Int16, int16_t) ACCESS3(Int32, int32_t) ACCESS3(Int64, int64_t)
ACCESS3(UInt8, uint8_t) ACCESS3(UInt16, uint16_t) ACCESS3(UInt32, uint32_t)
ACCESS3(UInt64, uint64_t)

int fmi2SetString(Probe *p, const unsigned *r, size_t n, const char **v) {
    REQUIRE(n == 1 && r[0] == TEXT);
    return set(p, TEXT_LENGTH, 0, strlen(v[0]));
}
int fmi3SetString(Probe *p, const unsigned *r, size_t n, const char **v, size_t count) {
    return fmi2SetString(p, r, n * count, v);
}

void *fmi2Instantiate(const char *name, int type, const char *guid, const char *resources,
                      void **callbacks, int visible, int logging) {
    Probe *p = create(logging);
    p->log2 = callbacks[0];
    if (!strcmp(guid, "probe")) return p;
    say(p, ERROR, "the GUID %s is wrong", guid, 0);
    free(p);
    return NULL;
}
void *fmi3InstantiateCoSimulation(const char *name, const char *token, const char *resources,
                                  bool visible, bool logging, bool events, bool early,
                                  void *required, size_t count, void *environment, void *log,
                                  void *update) {
    Probe *p = create(logging);
    p->log3 = log;
    return p;
}

int fmi2SetDebugLogging(Probe *p, int on, size_t n, const char **categories) {
    for (size_t i = 0; i < n; i++) journal(categories[i]);
    return OK;
}
int fmi3SetDebugLogging(Probe *p, bool on, size_t n, const char **categories) {
    journal(on ? "on" : "off");
    if (!n) journal(categories ? "garbage" : "all");
    return fmi2SetDebugLogging(p, on, n, categories);
}
int fmi2SetupExperiment(Probe *p, int tolerant, double tolerance, double start, int stops,
                        double stop) {
    p->time = start;
    if (tolerant) V(TOLERANCE) = tolerance;
    if (stops) V(STOP) = stop;
    return OK;
}
int fmi2EnterInitializationMode(Probe *p) { return move(p, INSTANTIATED, INITIALIZING); }
int fmi3EnterInitializationMode(Probe *p, bool tolerant, double tolerance, double start,
                                bool stops, double stop) {
    fmi2SetupExperiment(p, tolerant, tolerance, start, stops, stop);
    return move(p, INSTANTIATED, INITIALIZING);
}
int fmi2ExitInitializationMode(Probe *p) { return move(p, INITIALIZING, STEPPING); }
int fmi3ExitInitializationMode(Probe *p) { return move(p, INITIALIZING, STEPPING); }
int fmi3EnterConfigurationMode(Probe *p) { return move(p, INSTANTIATED, CONFIGURING); }
int fmi3ExitConfigurationMode(Probe *p) { return move(p, CONFIGURING, INSTANTIATED); }
int fmi2Terminate(Probe *p) { return terminate(p); }
int fmi3Terminate(Probe *p) { return terminate(p); }
void fmi2FreeInstance(Probe *p) { release(p); }
void fmi3FreeInstance(Probe *p) { release(p); }

int fmi2DoStep(Probe *p, double time, double length, int no_rollback) {
    const int status = step(p, time, length);
    return p->mode == ENDED ? DISCARD : status;
}
int fmi2GetBooleanStatus(Probe *p, int kind, int *value) {
    REQUIRE(kind == 3);
    return *value = p->mode == ENDED, OK;
}
int fmi2GetRealStatus(Probe *p, int kind, double *value) {
    REQUIRE(kind == 2);
    return *value = p->time, OK;
}
int fmi3DoStep(Probe *p, double time, double length, bool no_rollback, bool *event, bool *ending,
               bool *early, double *reached) {
    const int status = step(p, time, length);
    *event = *early = false, *ending = p->mode == ENDED, *reached = p->time;
    return status;
}
