"""The gearbox FMU under plain FMPy: a launch and an upshift. Run `powershift build` first."""

import numpy as np
from fmpy import simulate_fmu

STEP = 0.01

inputs = np.array(
    [
        (0.0, 40, -50, 0, 0),
        (0.3, 40, -50, 80, 0),
        (1.5, 40, -50, 80, 0),
        (1.7, 40, -50, 0, 80),
        (3.0, 40, -50, 0, 80),
    ],
    dtype=[(name, float) for name in ("time", "M1", "M2", "Kca", "Kcb")],
)
# FMPy holds each input's value from the start of a step. Moving the table half a step earlier
# makes that the value at the middle, which is far more accurate.
inputs["time"] -= STEP / 2

result = simulate_fmu(
    "fmus/Powershift.fmu",
    start_values={"J2": 1.0, "w1_start": (1500, "rpm")},
    input=inputs,
    output_interval=STEP,
    stop_time=3.0,
)

for row in result[1:][np.diff(result["gear"]) != 0]:
    print(f"{row['time']:.2f} s: gear {row['gear']}, w1 = {row['w1']:.1f} rad/s")
