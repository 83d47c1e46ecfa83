"""What the dynamic logit alone may ask for: lag(y):w, no regressors, and its period dummies."""

import numpy as np
import pytest
from data.panels import build, clean

from twosms.data import panel_from_arrays, period_dummies
from twosms.errors import DataError

DATA = clean().assign(g=["a", "b", "c"] * 28)


@pytest.mark.parametrize("term", ["lag(y):x2", "x2:lag(y)"])
def test_a_lag_term_gives_its_other_factor_in_the_current_period(term):
    panel = build(DATA, f"y ~ x1 + {term}", lag_terms=True)
    assert (panel.names, panel.lag_names) == (("x1",), ("y.L1:x2",))
    np.testing.assert_array_equal(panel.lag_x[:, 0], DATA.x2)


def test_a_recoded_outcome_has_lag_terms_too():
    panel = build(DATA, "I(y > 0) ~ lag(y > 0):x1 + x2:lag(I(y > 0), 1)", lag_terms=True)
    assert panel.lag_names == ("I(y > 0).L1:x1", "I(y > 0).L1:x2")


def test_the_lag_itself_stands_for_the_base_level():
    panel = build(DATA, "y ~ lag(y):g", lag_terms=True)
    assert panel.lag_names == ("y.L1:g[T.b]", "y.L1:g[T.c]")
    np.testing.assert_array_equal(panel.lag_x, np.column_stack((DATA.g == "b", DATA.g == "c")))


def test_other_models_point_to_the_dynamic_logit():
    with pytest.raises(DataError, match="DynamicLogit"):
        build(DATA, "y ~ x1 + lag(y):x2")


def test_regressors_may_be_absent():
    arrays = panel_from_arrays(DATA.y, None, entity=DATA.id, time=DATA.year, lag_terms=True)
    for panel in (build(DATA, "y ~ 1", lag_terms=True), arrays):
        assert (panel.x.shape, panel.names, panel.lag_x) == ((84, 0), (), None)


def test_period_dummies_are_known_by_their_values():
    panel = build(DATA, "y ~ I(year == 2003) + I(year > 2003) + I(x1 > 0) + year + C(year)")
    assert period_dummies(panel).tolist() == [True, False, False, False] + [True] * 6
