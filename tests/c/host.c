/* An FMI host with no Python in it. Compile with -DFMI=2 or -DFMI=3.
 *
 *     host LIBRARY GUID RESOURCE_URI
 *
 * Numbers travel as the hexadecimal bits of doubles. Standard input has the parameters, the step,
 * and then four inputs for each step. Standard output gets the real outputs after each step. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#ifdef _WIN32
#include <windows.h>
#define OPEN(path) LoadLibraryA(path)
#define SYMBOL(name) (void (*)(void)) GetProcAddress(library, name)
#define CLOSE() FreeLibrary(library)
#define WHY "LoadLibrary failed"
#else
#include <dlfcn.h>
#define OPEN(path) dlopen(path, RTLD_NOW)
#define SYMBOL(name) dlsym(library, name)
#define CLOSE() dlclose(library)
#define WHY dlerror()
#endif
#define CALL(function, ...) ((function##TYPE *)SYMBOL(#function))(__VA_ARGS__)
#define MUST(call) if ((call) != 0) return fprintf(stderr, "line %d failed\n", __LINE__), 1

#if FMI == 2
#include "fmi2Functions.h"
static void logger(void *env, const char *name, fmi2Status status, const char *category,
                   const char *message, ...) {
    fprintf(stderr, "%s\n", message);
}
static const fmi2CallbackFunctions callbacks = {logger, calloc, free, NULL, NULL};
#define INSTANTIATE(guid, uri) CALL(fmi2Instantiate, "host", fmi2CoSimulation, guid, uri, &callbacks, 0, 1)
#define SET(references, n, x) CALL(fmi2SetReal, c, references, n, x)
#define GET(references, n, x) CALL(fmi2GetReal, c, references, n, x)
#define INITIALIZE() (CALL(fmi2SetupExperiment, c, 0, 0, 0, 0, 0) || \
                      CALL(fmi2EnterInitializationMode, c) || CALL(fmi2ExitInitializationMode, c))
#define STEP(t, h) CALL(fmi2DoStep, c, t, h, 1)
#define TERMINATE() CALL(fmi2Terminate, c)
#define FREE() CALL(fmi2FreeInstance, c)
#else
#include "fmi3Functions.h"
static void logger(void *env, fmi3Status status, const char *category, const char *message) {
    fprintf(stderr, "%s\n", message);
}
static bool flag;
static double reached;
#define INSTANTIATE(guid, uri) CALL(fmi3InstantiateCoSimulation, "host", guid, NULL, 0, 1, 0, 0, NULL, 0, NULL, logger, NULL)
#define SET(references, n, x) CALL(fmi3SetFloat64, c, references, n, x, n)
#define GET(references, n, x) CALL(fmi3GetFloat64, c, references, n, x, n)
#define INITIALIZE() (CALL(fmi3EnterInitializationMode, c, 0, 0, 0, 0, 0) || \
                      CALL(fmi3ExitInitializationMode, c))
#define STEP(t, h) CALL(fmi3DoStep, c, t, h, 1, &flag, &flag, &flag, &reached)
#define TERMINATE() CALL(fmi3Terminate, c)
#define FREE() CALL(fmi3FreeInstance, c)
#endif

static int read_numbers(double *values, int count) {
    uint64_t bits;
    for (int i = 0; i < count; i++) {
        if (scanf("%" SCNx64, &bits) != 1) return 0;
        memcpy(&values[i], &bits, sizeof bits);
    }
    return 1;
}

int main(int argc, char **argv) {
    enum { PARAMETERS = 21, OUTPUTS = 8 };
    const unsigned inputs[] = {100, 101, 102, 103};
    const unsigned outputs[OUTPUTS] = {200, 201, 204, 205, 214, 215, 218, 219};
    double x[OUTPUTS], step;

    MUST(argc != 4);
    void *library = OPEN(argv[1]);
    if (!library) return fprintf(stderr, "%s\n", WHY), 1;
    void *c = INSTANTIATE(argv[2], argv[3]);
    MUST(!c);
    for (unsigned reference = 0; reference < PARAMETERS; reference++)
        MUST(!read_numbers(x, 1) || SET(&reference, 1, x));
    MUST(!read_numbers(&step, 1) || INITIALIZE());
    for (int k = 0; read_numbers(x, 4); k++) {
        MUST(SET(inputs, 4, x) || STEP(k * step, step) || GET(outputs, OUTPUTS, x));
        for (int i = 0; i < OUTPUTS; i++) {
            uint64_t bits;
            memcpy(&bits, &x[i], sizeof bits);
            printf("%016" PRIx64 " ", bits);
        }
        printf("\n");
    }
    MUST(TERMINATE());
    FREE();
    CLOSE();
    return 0;
}
