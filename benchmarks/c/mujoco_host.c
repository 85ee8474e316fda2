/* mujoco_host MODEL.xml INPUTS: prints the nanoseconds of a step in the best of its runs.
 * The inputs are the torques on the first and the last joint, and then each tendon's friction. */
#include <mujoco/mujoco.h>

#include "timing.h"

int main(int argc, char **argv) {
    enum { RUNS = 7 };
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
            const double *u = inputs + k * WIDTH;
            data->qfrc_applied[0] = u[0];
            data->qfrc_applied[model->nv - 1] = u[1];
            for (int i = 2; i < WIDTH; i++) model->tendon_frictionloss[i - 2] = u[i];
            mj_step(model, data);
        }
        times[run] = (nanoseconds() - start) / STEPS;
    }
    printf("%f\n", quantile(times, RUNS, 0.0));
    return 0;
}
