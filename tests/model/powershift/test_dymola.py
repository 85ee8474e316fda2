"""Against Dymola's result for the Modelica example SimpleGearShift; see docs/validation.md."""

import numpy as np

from support import instance


def test_simple_gear_shift(built, shared_data):
    reference = np.genfromtxt(shared_data("SimpleGearShift.csv"), delimiter=",", skip_header=1)
    step, speeds = 0.001, [(0.0, 0.0)]
    with instance(built("Powershift")) as box:
        box.start(J1=1, J2=10, Ra=2.5, Rb=1, w1_start=0, w2_start=0)
        for k in range(5000):
            middle = (k + 0.5) * step
            shifted = min(max((middle - 2) / 0.1, 0), 1)
            w2 = 1.5 * speeds[-1][1] - 0.5 * speeds[max(k - 1, 0)][1]  # at the middle too
            box.step(
                step, M1=20.0 * (middle > 0.5), M2=-20 * (w2 / 10.471975511966) ** 2,
                Kca=200 / 3 * (1 - shifted), Kcb=500 / 3 * shifted,
            )  # fmt: skip
            speeds.append((box["w1"], box["w2"]))

    # Dymola adds rows at its events, which lie between our steps.
    rows = reference[:, 0] / step
    regular = np.abs(rows - rows.round()) < 1e-6
    assert regular.sum() > 1000
    error = np.abs(
        np.array(speeds)[rows[regular].round().astype(int)] - reference[regular][:, [4, 6]]
    )
    print(f"largest difference: w1 {error[:, 0].max():.2g}, w2 {error[:, 1].max():.2g} rad/s")
    assert error.max() < 0.000035
