"""Samples a short table in C, with the bits of `sampled`. NumPy would take longer than the run."""

from collections.abc import Sequence
from ctypes import CDLL, c_int, c_size_t, c_void_p
from typing import get_args

import numpy as np

from ..model.kit.declaration import Variable
from ..tables.table import Table
from ..tables.timeline import Floats
from .inputs import Sample, Source, is_taken_at_the_end

STEPS_A_ROW = 10  # with fewer, NumPy is the quicker


def sampled_in_c(
    compiled: CDLL, source: Source, edges: Floats, sample: Sample, variables: Sequence[Variable]
) -> Floats | None:
    """Return a row for the start and one for each step, or None to leave the source to NumPy."""
    samples = get_args(Sample)  # in the order of sampling.c
    if not isinstance(source, Table) or sample not in samples:
        return None
    if STEPS_A_ROW * len(source.time) > len(edges):
        return None
    kinds = [samples.index("end" if is_taken_at_the_end(v) else sample) for v in variables]
    numbers = np.array([source.time, *source.columns.values()], float)
    held = np.empty((len(edges), len(variables)))
    compiled.sample(
        c_size_t(len(source.time)), c_void_p(numbers.ctypes.data), (c_int * len(kinds))(*kinds),
        c_size_t(len(edges) - 1), c_void_p(edges.ctypes.data), c_void_p(held.ctypes.data),
    )  # fmt: skip
    return held if np.isfinite(held).all() else None
