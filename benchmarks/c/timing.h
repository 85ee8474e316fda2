/* What both C benchmarks share: a clock, and the scenario's inputs from a file of doubles. */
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
static void read_inputs(const char *path) {
    double shape[2];
    FILE *file = fopen(path, "rb");
    MUST(file && fread(shape, sizeof shape, 1, file) == 1);
    STEPS = (int)shape[0], WIDTH = (int)shape[1];
    MUST(inputs = malloc(sizeof *inputs * STEPS * WIDTH));
    MUST(fread(inputs, sizeof *inputs * WIDTH, STEPS, file) == (size_t)STEPS);
    fclose(file);
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double quantile(double *values, size_t count, double share) {
    qsort(values, count, sizeof *values, ascending);
    return values[(size_t)(share * (double)(count - 1))];
}
