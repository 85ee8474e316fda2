/* A table's inputs for each step, for a sweep that has a table for each run.
 * tables/table.py defines the result, and this gives its bits. */
#include "stepping.h"

#include <math.h>

enum { MEAN, START, END };  /* which value of a step is held */
enum { MOST_PIECES = 8 };   /* in one step; NumPy adds more than that in another order */
#define NEAR 1e-14          /* relative: a time this close to a row may be moved onto it */

typedef struct {
    size_t rows;
    const double *time, *values; /* `rows` values of each input in turn */
} Table;

/* The number of rows before a time; from the right, with those at it. */
static size_t rows_before(const Table *table, double time, bool right) {
    size_t low = 0, high = table->rows;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (right ? table->time[middle] <= time : table->time[middle] < time) low = middle + 1;
        else high = middle;
    }
    return low;
}

static double snapped(const Table *table, double time) {
    const double slack = 2 * (nextafter(fabs(time), HUGE_VAL) - fabs(time));
    const size_t next = rows_before(table, time - slack, false);
    const double row = table->time[next < table->rows ? next : next - 1];
    return fabs(row - time) <= slack ? row : time;
}

static double value_at(const Table *table, size_t input, double time, bool right) {
    const size_t next = rows_before(table, snapped(table, time), right);
    const size_t before = next ? next - 1 : 0, after = next < table->rows ? next : next - 1;
    const double *y = table->values + input * table->rows;
    const double width = table->time[after] - table->time[before];
    const double share = width > 0 ? (time - table->time[before]) / width : 0.0;
    return share >= 1.0 ? y[after] : y[before] + (y[after] - y[before]) * (share < 0 ? 0.0 : share);
}

/* Over any step. NaN if it has too many pieces. */
static double mean_of(const Table *table, size_t input, double start, double end) {
    start = snapped(table, start), end = snapped(table, end);
    double from = start, base = 0.0, area = 0.0;
    for (int piece = 0; piece < MOST_PIECES; piece++) {
        const size_t next = rows_before(table, from, true);
        const double to = next < table->rows && table->time[next] < end ? table->time[next] : end;
        const double mean =
            0.5 * value_at(table, input, from, true) + 0.5 * value_at(table, input, to, false);
        if (!piece) base = mean;
        area += (mean - base) * (to - from);
        if (to == end) return base + area / (end - start);
        from = to;
    }
    return NAN;
}

/* Fills in the steps from k on that lie well between two rows. Returns the first that does not. */
static size_t straight_steps(const Table *table, const int *kinds, size_t k, size_t steps,
                             const double *edges, double *restrict held) {
    const size_t next = rows_before(table, edges[k], true);
    const size_t before = next ? next - 1 : 0, after = next < table->rows ? next : next - 1;
    const double from = table->time[before], to = table->time[after];
    if (next && edges[k] <= from + NEAR * fabs(from)) return k;
    const double last = next < table->rows ? to - NEAR * fabs(to) : HUGE_VAL;
    const double width = to > from ? to - from : HUGE_VAL;

    double first[INPUT_COUNT + 1], rise[INPUT_COUNT + 1], early[INPUT_COUNT + 1];
    for (size_t i = 0; i < INPUT_COUNT; i++) {
        first[i] = table->values[i * table->rows + before];
        rise[i] = table->values[i * table->rows + after] - first[i];
        early[i] = first[i] + rise[i] * (fabs(edges[k] - from) / width);
    }
    for (; k < steps && edges[k + 1] < last; k++) {
        const double share = fabs(edges[k + 1] - from) / width;
        for (size_t i = 0; i < INPUT_COUNT; i++) {
            const double late = first[i] + rise[i] * share;
            const double mean = 0.5 * early[i] + 0.5 * late + 0.0;
            held[k * INPUT_COUNT + i] = kinds[i] == MEAN ? mean : kinds[i] == END ? late : early[i];
            early[i] = late;
        }
    }
    return k;
}

/* `numbers` are the times and then the values. Fills a row for the start, and one for each step.
 * A value that is not finite leaves the table to Python. */
EXPORT void sample(size_t rows, const double *numbers, const int *kinds, size_t steps,
                   const double *edges, double *held) {
    const Table table = {rows, numbers, numbers + rows};
    for (size_t i = 0; i < INPUT_COUNT; i++) *held++ = value_at(&table, i, edges[0], true);
    for (size_t k = 0; k < steps; k++) {
        if ((k = straight_steps(&table, kinds, k, steps, edges, held)) == steps) break;
        for (size_t i = 0; i < INPUT_COUNT; i++)
            held[k * INPUT_COUNT + i] = kinds[i] == MEAN  ? mean_of(&table, i, edges[k], edges[k + 1])
                                        : kinds[i] == END ? value_at(&table, i, edges[k + 1], false)
                                                          : value_at(&table, i, edges[k], true);
    }
}
