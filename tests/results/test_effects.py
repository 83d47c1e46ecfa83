"""How a result reports the effects and tests that a fit handed to it."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from results.handmade import logit, result
from scipy import stats

from twosms.diagnostics.transitions import Transitions
from twosms.errors import OptionError
from twosms.inference.covariance import Covariance
from twosms.inference.findings import AssumptionTest, Effects
from twosms.results import Diagnostics, compare

ESTIMATE, BIAS = np.array([-0.1, 0.15]), np.array([0.0, 0.05])


def fit(**changes):
    intervals = Covariance("normal", ESTIMATE, np.diag([0.02, 0.04]) ** 2, bias=BIAS)
    effects = Effects(("price", "buy.L1"), ESTIMATE, intervals, ("Income is left out.",))
    diagnostics = Diagnostics(
        _transitions=Transitions(((90, 10), (30, 70)), (0.1, 0.7), False, (5, 3), 40),
        _tests=(AssumptionTest("second lag", 6.0, 1, 0.014),),
    )
    return logit(effects=replace(effects, **changes), diagnostics=diagnostics, version="0.3.0")


def words(report):
    return " ".join(str(report).split())


def test_effects_keep_their_scale_when_the_fit_is_normalised_or_stored():
    for each in (fit(), fit().renormalize("price"), pickle.loads(pickle.dumps(fit()))):
        assert each.average_effects().params.to_dict() == {"price": -0.1, "buy.L1": 0.15}
    with pytest.raises(OptionError, match="changes in probability"):
        fit().average_effects().renormalize(True)


def test_intervals_and_tests_allow_for_the_bound_on_the_bias():
    effects = pickle.loads(pickle.dumps(fit().average_effects()))
    reach = stats.norm.isf(0.025) * 0.04 + 0.05
    assert effects.conf_int().loc["buy.L1"].tolist() == pytest.approx([0.15 - reach, 0.15 + reach])
    assert effects.pvalues["buy.L1"] == pytest.approx(2 * stats.norm.sf(2.5))
    assert effects.wald_test("buy.L1 = 0").pvalue == pytest.approx(effects.pvalues.iloc[1], 1e-5)
    assert effects.wald_test("buy.L1 = 0.12").statistic == pytest.approx(0, abs=1e-12)
    assert effects.wald_test("price = 0, buy.L1 = 0").statistic == pytest.approx(5**2 + 2.5**2)


def test_the_lags_effect_stands_beside_the_raw_gap():
    sentence = "is 0.600. The average effect of buy.L1 is 0.150, or 25% of it."
    assert sentence in words(fit())
    assert sentence in words(fit().average_effects())
    assert "Income is left out." in words(fit().average_effects())


def test_the_summary_shows_the_tests_and_the_version():
    assert "Second lag 6.00 1 0.014" in words(fit())
    assert "Version twosms 0.3.0" in words(fit())
    assert fit().diagnostics.tests.loc["second lag"].tolist() == [6.0, 1, 0.014]
    assert result().diagnostics.tests.empty
    assert result().diagnostics.tests.columns.tolist() == ["statistic", "df", "p_value"]


def test_a_comparison_never_rescales_effects():
    effects = fit().average_effects()
    for others, lag in (([], []), ([fit()], [0.5]), ([fit(), result()], [0.1, 0.1])):
        table = compare([*others, effects], digits=2)
        found = table.tidy()["estimate"].xs("buy.L1", level="coefficient")
        assert found.tolist() == pytest.approx([*lag, 0.15])
        assert "Raw gap 0.60" in words(table)
        assert "Second lag (p) 0.014" in words(table)
    with pytest.raises(OptionError, match="changes in probability"):
        compare([effects], normalize="price")


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (result, "no law for the errors"),
        (logit, "An earlier release stored it"),
        (lambda: logit(version="0.3.0"), "DynamicLogit and RandomEffectsProbit give them"),
        (lambda: fit(names=(), remarks=("Too short.",)), "Too short."),
        (lambda: fit().average_effects(), "already holds the effects"),
    ],
)
def test_a_result_without_effects_says_why(make, reason):
    with pytest.raises(OptionError, match=reason):
        make().average_effects()


@pytest.mark.parametrize("name", ["predict", "get_margeff", "fittedvalues"])
def test_what_users_reach_for_points_to_what_is_offered(name):
    with pytest.raises(AttributeError, match=r"average_effects\(\)"):
        getattr(fit(), name)
    with pytest.raises(AttributeError, match="no attribute 'prams'"):
        _ = fit().prams
