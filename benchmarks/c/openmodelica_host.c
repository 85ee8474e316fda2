/* openmodelica_host LIBRARY GUID RESOURCES STATES INDICATORS HALVINGS REFERENCE... RUNS
 * Times OpenModelica's FMU, as timing.h says. The references are the inputs' and the two speeds'.
 *
 * With HALVINGS of -1 it is a co-simulation FMU, which takes its events at the ends of steps.
 * Otherwise it is for Model Exchange, and this host finds each event by so many bisections. */
#include <dlfcn.h>
#include <string.h>

#include "fmi2Functions.h"
#include "timing.h"

enum { MOST = 256, CO_SIMULATION = -1 };

static void *library, *c;
static const char *guid, *resources;
static int states, indicators, halvings;
static unsigned in[MOST], out[2];
static double last_indicators[MOST]; /* after the last event */

#define FUNCTIONS(X)                                                                               \
    X(Instantiate) X(FreeInstance) X(SetupExperiment) X(EnterInitializationMode)                   \
    X(ExitInitializationMode) X(SetReal) X(GetReal) X(DoStep) X(SetTime) X(GetContinuousStates)    \
    X(SetContinuousStates) X(GetDerivatives) X(GetEventIndicators) X(EnterEventMode)               \
    X(NewDiscreteStates) X(EnterContinuousTimeMode) X(CompletedIntegratorStep)
#define DECLARE(name) fmi2##name##TYPE *name;
#define FIND(name) MUST(fmi.name = (fmi2##name##TYPE *)dlsym(library, "fmi2" #name));
static struct { FUNCTIONS(DECLARE) } fmi;

static void settle_event(void) {
    fmi2EventInfo event;
    do MUST(!fmi.NewDiscreteStates(c, &event));
    while (event.newDiscreteStatesNeeded);
    MUST(!fmi.EnterContinuousTimeMode(c));
    MUST(!fmi.GetEventIndicators(c, last_indicators, indicators));
}

static void take_event(void) {
    MUST(!fmi.EnterEventMode(c));
    settle_event();
}

static int event_is_due(void) {
    double now[MOST];
    MUST(!fmi.GetEventIndicators(c, now, indicators));
    for (int i = 0; i < indicators; i++)
        if ((now[i] > 0) != (last_indicators[i] > 0)) return 1;
    return 0;
}

/* With held inputs each acceleration is constant until an event, so Euler's speeds are exact. */
typedef struct {
    double time, states[MOST], rates[MOST];
} Line;

static void move_along(const Line *line, double time) {
    double x[MOST];
    for (int i = 0; i < states; i++) x[i] = line->states[i] + (time - line->time) * line->rates[i];
    MUST(!fmi.SetTime(c, time) && !fmi.SetContinuousStates(c, x, states));
}

static double move_just_past_event(const Line *line, double after) {
    double before = line->time;
    for (int i = 0; i < halvings; i++) {
        const double middle = 0.5 * (before + after);
        move_along(line, middle);
        if (event_is_due()) after = middle;
        else before = middle;
    }
    move_along(line, after);
    return after;
}

static void integrate(double time, double end) {
    if (event_is_due()) take_event(); /* from the new inputs */
    while (time < end) {
        Line line;
        fmi2Boolean asks_for_event, asks_to_stop;
        line.time = time;
        MUST(!fmi.GetContinuousStates(c, line.states, states));
        MUST(!fmi.GetDerivatives(c, line.rates, states));
        move_along(&line, end);
        const int due = event_is_due();
        time = due ? move_just_past_event(&line, end) : end;
        MUST(!fmi.CompletedIntegratorStep(c, fmi2True, &asks_for_event, &asks_to_stop));
        if (due || asks_for_event) take_event();
    }
}

static void step(int k, double *speeds) {
    MUST(!fmi.SetReal(c, in, WIDTH, inputs + k * WIDTH));
    if (halvings == CO_SIMULATION) {
        MUST(!fmi.DoStep(c, k * STEP, STEP, fmi2True));
    } else {
        integrate(k * STEP, (k + 1) * STEP);
    }
    MUST(!fmi.GetReal(c, out, 2, speeds));
}

static void no_log(void *environment, fmi2String name, fmi2Status status, fmi2String category,
                   fmi2String message, ...) {}

static void restart(void) {
    static const fmi2CallbackFunctions callbacks = {no_log, calloc, free};
    const fmi2Type type = halvings == CO_SIMULATION ? fmi2CoSimulation : fmi2ModelExchange;
    if (c) fmi.FreeInstance(c);
    MUST(c = fmi.Instantiate("benchmark", type, guid, resources, &callbacks, 0, 0));
    MUST(!fmi.SetupExperiment(c, fmi2False, 0.0, 0.0, fmi2False, 0.0));
    MUST(!fmi.EnterInitializationMode(c) && !fmi.ExitInitializationMode(c));
    if (type == fmi2ModelExchange) settle_event();
}

int main(int argc, char **argv) {
    read_inputs();
    MUST(argc == 10 + WIDTH && (library = dlopen(argv[1], RTLD_NOW)));
    FUNCTIONS(FIND)
    guid = argv[2], resources = argv[3];
    states = atoi(argv[4]), indicators = atoi(argv[5]), halvings = atoi(argv[6]);
    MUST(states <= MOST && indicators <= MOST && WIDTH <= MOST);
    for (int i = 0; i < WIDTH; i++) in[i] = atoi(argv[7 + i]);
    for (int i = 0; i < 2; i++) out[i] = atoi(argv[7 + WIDTH + i]);
    time_laps(atoi(argv[argc - 1]), restart, step);
    return 0;
}
