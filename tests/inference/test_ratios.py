"""Intervals from a covariance: Student's t on the logit's own scale, and Fieller's for ratios."""

from dataclasses import replace

import numpy as np
import pytest
from samples import model_of, paper_panel
from scipy import stats

import twosms
from twosms.estimation.normalization import Normalization
from twosms.inference.covariance import Covariance
from twosms.simulate import paper_design

pytestmark = pytest.mark.filterwarnings("ignore::twosms.TwosmsWarning")
Z = stats.norm.ppf(0.975)


def scaled(estimate, matrix, on):
    names = tuple(f"x{j + 1}" for j in range(len(estimate) - 1))
    return Covariance("", np.array(estimate), np.array(matrix)).scaled(Normalization(names, on))


@pytest.mark.parametrize("units", [1.0, 1e-8, 1e8])
@pytest.mark.parametrize("divisor", [2.0, -0.7])
def test_a_ratio_has_fiellers_interval(divisor, units):
    (b, a), (vb, cov, va) = (abs(divisor) * units, 1.5), (0.09 * units**2, 0.03 * units, 0.16)
    roots = np.roots([b**2 - Z**2 * vb, -2 * (a * b - Z**2 * cov), a**2 - Z**2 * va])
    sign = np.sign(divisor)
    ends = scaled([sign * b, a], [[vb, sign * cov], [sign * cov, va]], "x1").ends(0.95)
    np.testing.assert_allclose(ends, [[sign, sign], np.sort(roots)], rtol=1e-8)


def test_a_divisor_that_may_be_zero_opens_the_interval():
    ends = scaled([0.1, 0.05, 3.0], 0.04 * np.eye(3), "x1").ends(0.95)
    assert ends[:2].tolist() == [[-1, 1], [-np.inf, np.inf]]
    assert 5 < ends[2, 0] < ends[2, 1] == np.inf


@pytest.mark.parametrize("seed", range(8))
def test_under_a_unit_norm_the_ends_are_those_of_the_ellipsoid(seed):
    rng = np.random.default_rng(seed)
    units = np.exp(rng.normal(size=4))
    root = 0.15 * rng.standard_normal((4, 4)) * units[:, None]
    estimate = (rng.choice([-1, 1], 4) * [1.5, 0.6, 0.1, 0.5]) * units
    z = rng.standard_normal((400_000, 4))
    points = estimate + Z * (z / np.linalg.norm(z, axis=1)[:, None]) @ root.T
    ratios = points / np.linalg.norm(points[:, :3], axis=1)[:, None]
    reached = np.c_[ratios.min(axis=0), ratios.max(axis=0)]
    ends = scaled(estimate, root @ root.T, True).ends(0.95)
    assert (np.abs(ends - reached) < 0.005 * np.diff(reached)).all()


def test_normalising_twice_starts_again_from_the_own_scale():
    result = model_of(twosms.HKLogit, paper_panel()).fit()
    direct, twice = result.renormalize("x2"), result.renormalize(True).renormalize("x2")
    np.testing.assert_allclose(twice.conf_int(), direct.conf_int())
    np.testing.assert_allclose(direct.pvalues, result.pvalues)


def test_a_coefficient_of_a_few_individuals_gets_few_degrees_of_freedom():
    data = replace(paper_design(1), periods=40).sample(60, 0)
    data["x3"] = (data["id"] < 4) * (data["time"] % 3 == 0)
    with pytest.warns(twosms.InferenceWarning, match=r"effective numbers are: x3 \([34]\)"):
        result = model_of(twosms.HKLogit, data).fit()
    reach = (result.conf_int()["upper"] - result.params) / result.std_errors
    assert stats.t.ppf(0.975, 3) <= reach["x3"] < stats.t.ppf(0.975, 1.5)
    assert stats.t.ppf(0.975, 59) < reach["x1"] < 2.1
    level = 1 - result.pvalues["x3"]
    assert result.conf_int(level).loc["x3"].abs().min() == pytest.approx(0, abs=1e-7)
