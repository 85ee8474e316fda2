/* mujoco_host MODEL.xml INPUTS: prints the nanoseconds of a step in the best of its runs. */
#include <mujoco/mujoco.h>

#include "timing.h"

int main(int argc, char **argv) {
    enum { RUNS = 25 };
    double times[RUNS];
    MUST(argc == 3);
    read_inputs(argv[2]);
    mjModel *model = mj_loadXML(argv[1], NULL, NULL, 0);
    MUST(model);
    mjData *data = mj_makeData(model);
    for (int run = 0; run < RUNS; run++) {
        mj_resetDataKeyframe(model, data, 0);
        const double start = nanoseconds();
        for (int k = 0; k < STEPS; k++) {
            for (int i = 0; i < 2; i++) {
                data->qfrc_applied[i] = inputs[k][i];
                model->tendon_frictionloss[i] = inputs[k][2 + i];
            }
            mj_step(model, data);
        }
        times[run] = (nanoseconds() - start) / STEPS;
    }
    printf("%f\n", quantile(times, RUNS, 0.0));
    return 0;
}
