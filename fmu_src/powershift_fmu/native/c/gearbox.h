/* The powershift's step in C99. It allocates nothing, keeps no state and knows nothing of FMI. */
#ifndef POWERSHIFT_GEARBOX_H
#define POWERSHIFT_GEARBOX_H

#include <stdbool.h>

#include "gearbox_variables.h" /* generated: the three structs and the start values */

bool powershift_ratios_differ(const PowershiftParameters *p);

PowershiftState powershift_start(const PowershiftParameters *p);

/* The caller sees to Ts > 0, finite inputs and parameters within their bounds. */
PowershiftState powershift_step(const PowershiftParameters *p, const PowershiftState *s,
                                const PowershiftInputs *u, double Ts);

#endif
