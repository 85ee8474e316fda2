/* native_host LIBRARY GUID IN OUT OUT OUT OUT TASK: times set + step + get in FMI 2.
 * IN is the first input's value reference, and the others are those of the four outputs to read,
 * which begin with the two speeds.
 *
 *   RUNS                    the time of each step, as timing.h says
 *   memory                  resident KiB after 0.5 and after 5 million steps
 *   mode N GEAR AGAIN X...  N steps that must end in GEAR: the median and the 99.9th percentile.
 *                           X are the parameters and inputs. AGAIN=1 repeats the first step. */
#include <dlfcn.h>
#include <string.h>
#include <unistd.h>

#include "fmi2Functions.h"
#include "timing.h"

static void *library, *c;
static fmi2SetRealTYPE *set;
static fmi2DoStepTYPE *step;
static fmi2GetRealTYPE *get;
static fmi2SetFMUstateTYPE *restore;
static fmi2FMUstate start;
static unsigned in[100], out[4];
static double outputs[4];

#define FIND(function) ((function##TYPE *)dlsym(library, #function))

static inline void exchange(const double *u) {
    MUST(!set(c, in, WIDTH, u) && !step(c, 0.0, STEP, 1) && !get(c, out, 4, outputs));
}

static void initialize(void) {
    MUST(!FIND(fmi2EnterInitializationMode)(c) && !FIND(fmi2ExitInitializationMode)(c));
    MUST(!FIND(fmi2GetFMUstate)(c, &start));
}

static void restart(void) { MUST(!restore(c, start)); }

static void lap(int k, double *speeds) {
    exchange(inputs + k * WIDTH);
    memcpy(speeds, outputs, 2 * sizeof *speeds);
}

static void laps(int runs) {
    initialize();
    time_laps(runs, restart, lap);
}

static long resident(void) {
    long pages;
    FILE *file = fopen("/proc/self/statm", "r");
    MUST(file && fscanf(file, "%*d %ld", &pages) == 1);
    fclose(file);
    return pages * sysconf(_SC_PAGESIZE) / 1024;
}

static void memory(void) {
    long early = resident();
    initialize();
    for (int k = 0; k < 5000000; k++) {
        exchange(inputs + k % STEPS * WIDTH);
        if (k == 500000) early = resident();
    }
    printf("%ld %ld\n", early, resident());
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double quantile(double *values, size_t count, double share) {
    qsort(values, count, sizeof *values, ascending);
    return values[(size_t)(share * (double)(count - 1))];
}

static void mode(int count, char **words) {
    const size_t steps = (size_t)atol(words[0]);
    const int gear = atoi(words[1]), again = atoi(words[2]);
    double u[4], *times = calloc(steps, sizeof *times);
    MUST(times);
    for (unsigned reference = 0; (int)reference < count - 7; reference++)
        MUST(!set(c, &reference, 1, &(double){atof(words[3 + reference])}));
    for (int i = 0; i < 4; i++) u[i] = atof(words[count - 4 + i]);
    initialize();

    for (size_t batch = 0; batch < steps / BATCH; batch++) {
        const double before = nanoseconds();
        for (int k = 0; k < BATCH; k++) {
            if (again) restore(c, start);
            exchange(u);
        }
        times[batch] = (nanoseconds() - before) / BATCH;
    }
    const double median = quantile(times, steps / BATCH, 0.5);
    for (size_t k = 0; k < steps; k++) {
        if (again) restore(c, start);
        const double before = nanoseconds();
        exchange(u);
        times[k] = nanoseconds() - before;
    }
    int reached;
    MUST(!FIND(fmi2GetInteger)(c, &(unsigned){211}, 1, &reached) && reached == gear);
    printf("%f %f\n", median, quantile(times, steps, 0.999));
}

int main(int argc, char **argv) {
    static const fmi2CallbackFunctions callbacks = {0};
    MUST(argc >= 9 && (library = dlopen(argv[1], RTLD_NOW)));
    MUST(c = FIND(fmi2Instantiate)("benchmark", fmi2CoSimulation, argv[2], "", &callbacks, 0, 0));
    read_inputs();
    for (int i = 0; i < WIDTH; i++) in[i] = atoi(argv[3]) + i;
    for (int i = 0; i < 4; i++) out[i] = atoi(argv[4 + i]);
    set = FIND(fmi2SetReal);
    step = FIND(fmi2DoStep);
    get = FIND(fmi2GetReal);
    restore = FIND(fmi2SetFMUstate);
    if (!strcmp(argv[8], "memory")) memory();
    else if (!strcmp(argv[8], "mode")) mode(argc - 9, argv + 9);
    else laps(atoi(argv[8]));
    return 0;
}
