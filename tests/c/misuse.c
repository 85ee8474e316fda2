/* Misuses the FMI layer under the sanitizers. Compile with -DFMI=2 or -DFMI=3 and the FMU's
 * sources on the include path. Every misuse must fail with a message, and harm nothing. */
#if FMI == 2
#include "fmi2.c"
#else
#include "fmi3.c"
#endif

#include <float.h>

static char last[512];
static int checks;

static void check(bool holds, int line) {
    checks++;
    if (!holds) fprintf(stderr, "line %d; the last message was: %s\n", line, last), exit(1);
    last[0] = '\0';
}
#define WORKS(call) check((call) == 0 && !last[0], __LINE__)
#define FAILS(call, text) check((call) == 3 && strstr(last, text), __LINE__)
#define NO_INSTANCE(call, text) check(!(call) && strstr(last, text), __LINE__)

#if FMI == 2
static void logger(void *env, const char *name, fmi2Status s, const char *category,
                   const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(last, sizeof last, format, arguments);
    va_end(arguments);
}
static const fmi2CallbackFunctions callbacks = {logger, NULL, NULL, NULL, NULL};
#define F(name) fmi2##name
#define NEW(name, guid) fmi2Instantiate(name, fmi2CoSimulation, guid, NULL, &callbacks, 0, 0)
#define SET(c, r, x) fmi2SetReal(c, r, 1, x)
#define GET(c, r, x) fmi2GetReal(c, r, 1, x)
#define GET_INTEGER(c, r, x) fmi2GetInteger(c, r, 1, x)
#define GET_STRING(c, r) fmi2GetString(c, r, 1, NULL)
#define ENTER(c) fmi2EnterInitializationMode(c)
#define STEP(c, h) fmi2DoStep(c, 0.0, h, 1)
#define SAVE fmi2GetFMUstate
#define RESTORE fmi2SetFMUstate
#define FORGET fmi2FreeFMUstate
#define SIZE fmi2SerializedFMUstateSize
#define SERIALIZE(c, s, b, n) fmi2SerializeFMUstate(c, s, (char *)(b), n)
#define DESERIALIZE(c, b, n, s) fmi2DeSerializeFMUstate(c, (char *)(b), n, s)
#else
static void logger(void *env, fmi3Status s, const char *category, const char *message) {
    snprintf(last, sizeof last, "%s", message);
}
static bool flag;
static double reached;
#define F(name) fmi3##name
#define NEW(name, guid) fmi3InstantiateCoSimulation(name, guid, NULL, 0, 0, 0, 0, NULL, 0, NULL, logger, NULL)
#define SET(c, r, x) fmi3SetFloat64(c, r, 1, x, 1)
#define GET(c, r, x) fmi3GetFloat64(c, r, 1, x, 1)
#define GET_INTEGER(c, r, x) fmi3GetInt32(c, r, 1, x, 1)
#define GET_STRING(c, r) fmi3GetString(c, r, 1, NULL, 1)
#define ENTER(c) fmi3EnterInitializationMode(c, 0, 0, 0, 0, 0)
#define STEP(c, h) fmi3DoStep(c, 0.0, h, 1, &flag, &flag, &flag, &reached)
#define SAVE fmi3GetFMUState
#define RESTORE fmi3SetFMUState
#define FORGET fmi3FreeFMUState
#define SIZE fmi3SerializedFMUStateSize
#define SERIALIZE fmi3SerializeFMUState
#define DESERIALIZE fmi3DeserializeFMUState
#endif

#define R(reference) (&(const unsigned){reference})
#define X(value) (&(double){value})

static void damage_states(void *c) {
    void *saved = NULL, *copy = NULL;
    size_t size;
    WORKS(SAVE(c, &saved));
    WORKS(SAVE(c, &saved)); /* reuses the memory */
    WORKS(SIZE(c, saved, &size));
    unsigned char *bytes = malloc(size);
    FAILS(SERIALIZE(c, saved, bytes, size - 1), "bytes");
    WORKS(SERIALIZE(c, saved, bytes, size));
    for (size_t length = 1; length < size; length++) {
        unsigned char *part = memcpy(malloc(length), bytes, length);
        FAILS(DESERIALIZE(c, part, length, &copy), "damaged");
        free(part);
    }
    for (size_t bit = 0; bit < 8 * size; bit++) {
        bytes[bit / 8] ^= (unsigned char)(1 << bit % 8);
        FAILS(DESERIALIZE(c, bytes, size, &copy), "damaged");
        bytes[bit / 8] ^= (unsigned char)(1 << bit % 8);
    }
    WORKS(DESERIALIZE(c, bytes, size, &copy));
    WORKS(RESTORE(c, copy));

    FAILS(SAVE(c, NULL), "null");
    FAILS(RESTORE(c, NULL), "null");
    FAILS(SIZE(c, NULL, &size), "null");
    FAILS(SIZE(c, saved, NULL), "null");
    FAILS(SERIALIZE(c, saved, NULL, size), "null");
    FAILS(DESERIALIZE(c, NULL, size, &copy), "null");
    FAILS(DESERIALIZE(c, bytes, size, NULL), "null");
    WORKS(FORGET(c, &saved));
    WORKS(FORGET(c, &saved));
    WORKS(FORGET(c, &copy));
    free(bytes);
}

int main(void) {
    int integer;
    void *saved = NULL;
    NO_INSTANCE(NEW(NULL, GUID), "name");
    NO_INSTANCE(NEW("x", NULL), "GUID");
    NO_INSTANCE(NEW("x", "%s%s%n"), "GUID");
    FAILS(SET(NULL, R(0), X(1)), "");
    FAILS(GET(NULL, R(0), X(0)), "");
    FAILS(GET_STRING(NULL, R(0)), "");
    FAILS(ENTER(NULL), "");
    FAILS(F(ExitInitializationMode)(NULL), "");
    FAILS(STEP(NULL, 0.1), "");
    FAILS(F(Terminate)(NULL), "");
    FAILS(F(Reset)(NULL), "");
    FAILS(SAVE(NULL, &saved), "");
    FAILS(FORGET(NULL, &saved), "");
    FAILS(F(EnterEventMode)(NULL), "");
    F(FreeInstance)(NULL);

    void *c = NEW("100%s%n", GUID);
    FAILS(STEP(c, 0.1), "not allowed before initialization");
    FAILS(F(ExitInitializationMode)(c), "not allowed");
    FAILS(F(Terminate)(c), "not allowed");
    FAILS(SET(c, NULL, X(1)), "null");
    FAILS(SET(c, R(0), NULL), "null");
    FAILS(GET(c, R(0), NULL), "null");
    FAILS(F(SetDebugLogging)(c, 1, 1, NULL), "null");
    FAILS(SET(c, R(0), X(-DBL_MAX)), "J1 = -1.7976931348623157e+308");
    WORKS(ENTER(c));
    FAILS(ENTER(c), "not allowed in initialization");
    WORKS(F(ExitInitializationMode)(c));
    const unsigned unknown[] = {21, 99, 104, 199, 220, 221, 999, 0x80000000u, 0xFFFFFFFFu};
    for (size_t i = 0; i < sizeof unknown / sizeof *unknown; i++) {
        FAILS(GET(c, &unknown[i], X(0)), "value reference");
        FAILS(SET(c, &unknown[i], X(0)), "value reference");
    }
    FAILS(GET_INTEGER(c, R(200), &integer), "value reference 200");
    FAILS(GET_STRING(c, R(200)), "no String");
    FAILS(F(EnterEventMode)(c), "not supported");
#if FMI == 3
    FAILS(fmi3GetFloat64(c, R(200), 1, X(0), 0), "one value");
    FAILS(fmi3DoStep(c, 0, 0.1, 1, NULL, NULL, NULL, NULL), "null");
    const fmi3String categories[] = {"logEvents", "logStatusError"};
    WORKS(fmi3SetDebugLogging(c, 0, 1, categories));
    FAILS(STEP(c, -1.0), "step = -1.0");
    for (size_t count = 0; count <= 2; count += 2) {
        WORKS(fmi3SetDebugLogging(c, 0, count, categories));
        check(STEP(c, -1.0) == fmi3Error && !last[0], __LINE__);
        WORKS(fmi3SetDebugLogging(c, 1, count, categories));
        FAILS(STEP(c, -1.0), "step = -1.0");
    }
#endif
    WORKS(SET(c, R(102), X(50)));
    WORKS(STEP(c, 0.02));
    WORKS(GET_INTEGER(c, R(211), &integer));
    damage_states(c);
    WORKS(F(Terminate)(c));
    FAILS(STEP(c, 0.1), "once ended");
    FAILS(SET(c, R(100), X(1)), "once ended");
    WORKS(F(Reset)(c));
    WORKS(ENTER(c));
    F(FreeInstance)(c);
    printf("%d checks\n", checks);
    return 0;
}
