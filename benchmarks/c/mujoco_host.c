/* mujoco_host MODEL.xml RUNS: times `mj_step`, as timing.h says.
 * The inputs are the torques on the first and the last joint, and then each tendon's friction. */
#include <mujoco/mujoco.h>

#include "timing.h"

static mjModel *model;
static mjData *data;

static void restart(void) { mj_resetDataKeyframe(model, data, 0); }

static void step(int k, double *speeds) {
    const double *u = inputs + k * WIDTH;
    const int last = model->nv - 1;
    data->qfrc_applied[0] = u[0];
    data->qfrc_applied[last] = u[1];
    for (int i = 2; i < WIDTH; i++) model->tendon_frictionloss[i - 2] = u[i];
    mj_step(model, data);
    speeds[0] = data->qvel[0];
    speeds[1] = data->qvel[last];
}

int main(int argc, char **argv) {
    MUST(argc == 3);
    read_inputs();
    MUST(model = mj_loadXML(argv[1], NULL, NULL, 0));
    data = mj_makeData(model);
    time_laps(atoi(argv[2]), restart, step);
    return 0;
}
