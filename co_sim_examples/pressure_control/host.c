/* Runs ShifterNative.fmu with no Python. Link it to the FMU's library, and give it the FMU's GUID.
 * Each line of the input has a step's four inputs, and each line of the output its five pressures. */
#include <stdio.h>

#include "fmi2Functions.h"

static void say(void *host, const char *name, fmi2Status status, const char *category,
                const char *message, ...) {
    fprintf(stderr, "%s: %s\n", name, message);
}

int main(int argc, char **argv) {
    /* The value references, from modelDescription.xml. */
    const fmi2ValueReference inputs[] = {100, 101, 102, 103}, outputs[] = {200, 201, 202, 203, 204};
    const fmi2CallbackFunctions callbacks = {say, calloc, free, NULL, NULL};
    const double step = 0.01;
    double u[4], y[5];

    if (argc != 2) return fputs("usage: host GUID < inputs\n", stderr), 1;
    fmi2Component fmu = fmi2Instantiate("shifter", fmi2CoSimulation, argv[1], "", &callbacks, 0, 1);
    if (!fmu || fmi2SetupExperiment(fmu, 0, 0, 0, 0, 0) || fmi2EnterInitializationMode(fmu) ||
        fmi2ExitInitializationMode(fmu))
        return 1;
    for (int k = 0; scanf("%lf %lf %lf %lf", &u[0], &u[1], &u[2], &u[3]) == 4; k++) {
        if (fmi2SetReal(fmu, inputs, 4, u) || fmi2DoStep(fmu, k * step, step, 1) ||
            fmi2GetReal(fmu, outputs, 5, y))
            return 1;
        printf("%.17g %.17g %.17g %.17g %.17g\n", y[0], y[1], y[2], y[3], y[4]);
    }
    fmi2Terminate(fmu);
    fmi2FreeInstance(fmu);
    return 0;
}
