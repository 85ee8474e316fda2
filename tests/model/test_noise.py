"""The disturbances' noise is Gaussian and white, and each has its own."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from powershift_fmu.model.disturbance import noise

COUNT = 40_000


def drawn(text, count=COUNT):
    generator = noise.seeded(text)
    return np.array([noise.gaussian(generator) for _ in range(count)])


@pytest.fixture(scope="module")
def numbers():
    return drawn("sensor 0")


def test_the_doubles_follow_the_recurrences_in_whole_numbers():
    m1, m2 = 2**32 - 209, 2**32 - 22853
    x, y, generator = [12345] * 3, [12345] * 3, noise.Generator(*[12345.0] * 6)
    for _ in range(5000):
        x.append((1403580 * x[-2] - 810728 * x[-3]) % m1)
        y.append((527612 * y[-1] - 1370589 * y[-3]) % m2)
        assert noise.uniform(generator) == ((x[-1] - y[-1]) % m1 or m1) / (m1 + 1)


def test_the_logarithm():
    for x in np.geomspace(1e-20, 1, 500).tolist():
        assert noise.logarithm(x) == approx(math.log(x), rel=2e-11, abs=0)


def test_it_is_gaussian_out_to_its_tails(numbers):
    """Each bound is four standard errors."""
    assert abs(numbers.mean()) < 4 / COUNT**0.5
    assert abs(numbers.std() - 1) < 4 / (2 * COUNT) ** 0.5
    assert abs(stats.kurtosis(numbers)) < 4 * (24 / COUNT) ** 0.5
    assert stats.kstest(numbers, "norm").pvalue > 1e-3
    expected = COUNT * 2 * stats.norm.sf(3)
    assert abs(np.sum(np.abs(numbers) > 3) - expected) < 4 * expected**0.5


def test_it_is_white(numbers):
    for lag in range(1, 21):
        assert abs(np.corrcoef(numbers[lag:], numbers[:-lag])[0, 1]) < 4 / COUNT**0.5


@pytest.mark.parametrize("other", ["sensor 1", "sensor2 0"])
def test_another_seed_or_name_is_not_correlated_at_any_lag(numbers, other):
    count = 10_000
    spectra = np.fft.rfft(numbers[:count]) * np.conj(np.fft.rfft(drawn(other, count)))
    assert np.abs(np.fft.irfft(spectra) / count).max() < 5 / count**0.5


def test_the_first_numbers_of_neighbouring_seeds_are_gaussian_too():
    firsts = [noise.gaussian(noise.seeded(f"sensor {seed}")) for seed in range(3000)]
    assert stats.kstest(firsts, "norm").pvalue > 1e-3
