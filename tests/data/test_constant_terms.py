"""What is constant within an individual matters without fixed effects, and is dropped with them."""

import warnings

import pytest

import twosms

PANEL = {"entity": "nr", "time": "year"}


@pytest.mark.parametrize("kind", [twosms.DynamicLogit, twosms.HKLogit, twosms.StaticPanelMaxScore])
def test_the_levels_of_a_dropped_term_share_one_warning(kind):
    data = twosms.datasets.load_union().eval("state = nr % 12")
    with pytest.warns(twosms.TwosmsWarning) as caught:
        fit = kind.from_formula("union ~ lwage + C(state)", data, **PANEL).fit(None)
    [dropped] = [str(each.message) for each in caught if "dropped" in str(each.message)]
    assert "C(state)[T.5] and 6 more was dropped" in dropped
    assert fit.params.equals(kind.from_formula("union ~ lwage", data, **PANEL).fit(None).params)


def test_a_sum_across_individuals_is_harmless_only_with_fixed_effects():
    data, formula = twosms.datasets.load_union(), "union ~ np.add.accumulate(lwage)"
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        twosms.DynamicLogit.from_formula(formula, data, **PANEL)
    with pytest.raises(twosms.DataError, match="runs across individuals"):
        twosms.RandomEffectsProbit.from_formula(formula, data, **PANEL)
