/* Steps any generated model on random inputs. Compile with its sources on the include path.
 * Prints the steps that it took, and a hash of every state's bits. */
#include "model.h"

#include <stdint.h>
#include <stdio.h>
#include <string.h>

static uint64_t seed = 1;

static double uniform(void) {
    seed = seed * 6364136223846793005u + 1442695040888963407u;
    return (double)(seed >> 11) / 9007199254740992.0;
}

int main(void) {
    static Prepared prepared;
    const Parameters p = START_PARAMETERS;
    Inputs u = START_INPUTS;
    State s;
    PowershiftRefusal refusal;
    double values[INPUT_COUNT + 1];
    uint64_t hash = 0, bits[STATE_COUNT];
    int steps = 0;
    for (int run = 0; run < 40; run++) {
        if (!model_check(&p, &prepared, &refusal) ||
            !model_initialize(&p, &prepared, &s, &u, &refusal) ||
            !model_prepare(&p, 0.002, &prepared, &refusal))
            return 1;
        for (int k = 0; k < 500; k++, steps++) {
            if (k % 25 == 0) {
                for (unsigned i = 0; i < INPUT_COUNT; i++) {
                    const double size = uniform() < 0.3 ? 0.0 : run % 2 ? 1.0 : 300.0;
                    values[i] = size * (uniform() - 0.2);
                }
                memcpy(&u, values, INPUT_COUNT * sizeof(double));
            }
            if (!model_advance(&p, &prepared, &s, &u, &refusal)) break;
            memcpy(bits, &s, sizeof bits);
            for (unsigned i = 0; i < STATE_COUNT; i++) hash = hash * 1099511628211u + bits[i];
        }
    }
    printf("%d %lu %lu\n", steps, (unsigned long)(hash >> 32), (unsigned long)(hash & 0xFFFFFFFFu));
    return 0;
}
