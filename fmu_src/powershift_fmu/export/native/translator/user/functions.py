"""The functions of `math` that are in the subset, and their names in C."""

import math
from typing import Any

EXACT = ["sqrt", "fabs", "copysign", "fmod"]
FROM_THE_PLATFORM = [
    "sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sinh", "cosh", "tanh", "exp", "expm1",
    "log", "log1p", "log2", "log10", "pow", "hypot", "erf",
]  # fmt: skip
OF_TWO = {"copysign", "fmod", "atan2", "pow", "hypot"}
LIBRARY = {getattr(math, name): name for name in EXACT + FROM_THE_PLATFORM}
TESTS = {math.isfinite: "isfinite", math.isnan: "isnan", math.isinf: "isinf"}
ROUNDINGS: dict[Any, str] = {
    int: "trunc", math.trunc: "trunc", math.floor: "floor", math.ceil: "ceil", round: "nearbyint",
}  # fmt: skip
FACTORS = {math.degrees: 180 / math.pi, math.radians: math.pi / 180}
