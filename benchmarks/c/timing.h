/* What both C benchmarks share: a clock, and the scenario's inputs from a file of doubles. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { STEPS = 6000 };
static const double STEP = 0.001;
static double inputs[STEPS][4];

#define MUST(holds) if (!(holds)) fprintf(stderr, "line %d failed\n", __LINE__), exit(1)

static inline double nanoseconds(void) {
    struct timespec now;
    static time_t origin;
    clock_gettime(CLOCK_MONOTONIC, &now);
    if (!origin) origin = now.tv_sec;
    return 1e9 * (double)(now.tv_sec - origin) + (double)now.tv_nsec;
}

static void read_inputs(const char *path) {
    FILE *file = fopen(path, "rb");
    MUST(file && fread(inputs, sizeof inputs, 1, file) == 1);
    fclose(file);
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double quantile(double *values, size_t count, double share) {
    qsort(values, count, sizeof *values, ascending);
    return values[(size_t)(share * (double)(count - 1))];
}
