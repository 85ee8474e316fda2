/* What the hosts share: a clock, the inputs, and the timing of a run.
 * A host works in a folder of its own, where it reads `inputs` and writes `laps`, as doubles. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static const double STEP = 0.001;
static int STEPS, WIDTH; /* of the inputs */
static double *inputs;

#define MUST(holds) if (!(holds)) fprintf(stderr, "line %d failed\n", __LINE__), exit(1)

static inline double nanoseconds(void) {
    struct timespec now;
    static time_t origin;
    clock_gettime(CLOCK_MONOTONIC, &now);
    if (!origin) origin = now.tv_sec;
    return 1e9 * (double)(now.tv_sec - origin) + (double)now.tv_nsec;
}

/* The file has the two counts, and then a row for each step. */
static void read_inputs(void) {
    double shape[2];
    FILE *file = fopen("inputs", "rb");
    MUST(file && fread(shape, sizeof shape, 1, file) == 1);
    STEPS = (int)shape[0], WIDTH = (int)shape[1];
    MUST(inputs = (double *)malloc(sizeof *inputs * STEPS * WIDTH));
    MUST(fread(inputs, sizeof *inputs * WIDTH, STEPS, file) == (size_t)STEPS);
    fclose(file);
}

/* Reading the clock takes about as long as our step, so a mean comes from batches of steps. */
enum { BATCH = 100 };

typedef struct {
    double speeds[2];      /* of the input and the output, after the step */
    double alone, batched; /* the step's least nanoseconds, timed alone and as its batch's mean */
} Lap;

/* Goes through the inputs twice for each run. Only the least time of each step is kept, which is
 * the solver's own: the scheduler does not interrupt the same step in every run. */
static inline void time_laps(int runs, void restart(void), void step(int k, double *speeds)) {
    Lap *laps = (Lap *)calloc(STEPS, sizeof *laps);
    MUST(laps);
    for (int k = 0; k < STEPS; k++) laps[k].alone = laps[k].batched = INFINITY;
    for (int run = 0; run < runs; run++) {
        restart();
        for (int first = 0; first < STEPS; first += BATCH) {
            const int end = first + BATCH < STEPS ? first + BATCH : STEPS;
            const double before = nanoseconds();
            for (int k = first; k < end; k++) step(k, laps[k].speeds);
            const double mean = (nanoseconds() - before) / (end - first);
            for (int k = first; k < end; k++) laps[k].batched = fmin(laps[k].batched, mean);
        }
        restart();
        for (int k = 0; k < STEPS; k++) {
            const double before = nanoseconds();
            step(k, laps[k].speeds);
            laps[k].alone = fmin(laps[k].alone, nanoseconds() - before);
        }
    }
    FILE *file = fopen("laps", "wb");
    MUST(file && fwrite(laps, sizeof *laps, STEPS, file) == (size_t)STEPS && !fclose(file));
    free(laps);
}
