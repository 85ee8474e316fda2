/* The powershift's step in C99. It allocates nothing, keeps no state and knows nothing of FMI. */
#ifndef POWERSHIFT_GEARBOX_H
#define POWERSHIFT_GEARBOX_H

#include <stdbool.h>

#include "gearbox_variables.h" /* generated: the three structs and the start values */

bool powershift_ratios_differ(const PowershiftParameters *p);

PowershiftState powershift_start(const PowershiftParameters *p);

/* Advances s by Ts; if that overflows, leaves s as it was and returns false.
 * The caller sees to Ts > 0, finite inputs and parameters within their bounds. */
bool powershift_step(const PowershiftParameters *p, PowershiftState *s, const PowershiftInputs *u,
                     double Ts);

#endif
