/* Single calls that say why they fail, for checking a controller against its Python. */
#include "model.h"

#if defined(_WIN32)
#define EXPORT __declspec(dllexport)
#else
#define EXPORT __attribute__((visibility("default")))
#endif

EXPORT bool start(const Parameters *p, const Inputs *u, State *s, PowershiftRefusal *refusal) {
    Prepared prepared;
    return model_initialize(p, &prepared, s, u, refusal);
}

EXPORT bool step(const Parameters *p, const Inputs *u, State *s, PowershiftRefusal *refusal,
                 double Ts) {
    Prepared prepared;
    return model_prepare(p, Ts, &prepared, refusal) && model_advance(p, &prepared, s, u, refusal);
}
