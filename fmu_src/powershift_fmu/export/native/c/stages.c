/* The model's four functions, as an instance calls them. Only the step needs to be quick. */
#include "instance.h"

POWERSHIFT_SHARED RARE bool check_stage(const Parameters *p, Prepared *prepared,
                                        PowershiftRefusal *refusal) {
    return model_check(p, prepared, refusal);
}

POWERSHIFT_SHARED RARE bool start_stage(Snapshot *now, Prepared *prepared,
                                        PowershiftRefusal *refusal) {
    return model_initialize(&now->parameters.named, prepared, &now->state.named,
                            &now->inputs.named, refusal);
}

POWERSHIFT_SHARED RARE bool prepare_stage(const Parameters *p, double Ts, Prepared *prepared,
                                          PowershiftRefusal *refusal) {
    return model_prepare(p, Ts, prepared, refusal);
}

POWERSHIFT_SHARED HOT bool step_stage(Instance *restrict self,
                                      PowershiftRefusal *restrict refusal) {
    Snapshot *now = &self->now;
    return model_advance(&now->parameters.named, &self->prepared, &now->state.named,
                         &now->inputs.named, refusal);
}
