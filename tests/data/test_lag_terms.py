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


@pytest.mark.parametrize("term", ["lag(y):x2", "lag(y, 2)"])
def test_other_models_point_to_the_dynamic_logit(term):
    with pytest.raises(DataError, match="DynamicLogit"):
        build(DATA, f"y ~ x1 + {term}", may_be_empty=True)


@pytest.mark.parametrize("term", ["lag(y, 2)", "lag(y, periods=2)", "lag(lag(y))", "I(lag(y, 2))"])
def test_the_second_lag_is_no_column_and_is_named_first(term):
    panel = build(DATA, f"y ~ {term} + x1 + lag(y):x2", lag_terms=True)
    assert (panel.second_lag, panel.names) == (True, ("x1",))
    assert panel.state_names == ("y.L2", "y.L1:x2", "y.L1")


@pytest.mark.parametrize(
    "term", ["lag(y, 3)", "lag(y, 2):x2", "lag(y, 2) * x2", "lag(y):lag(y, 2)"]
)
def test_deeper_lags_and_products_with_the_second_are_refused(term):
    with pytest.raises(DataError, match=r"is not offered.*lag\(y, 2\) on its own"):
        build(DATA, f"y ~ x1 + {term}", lag_terms=True)


def test_each_column_knows_its_term_levels_and_variables():
    formula = "y ~ I(x1 * x2) + C(g, Treatment('b')) + C(year, Sum) + x1:g + lag(y):x2"
    origins = build(DATA, formula, lag_terms=True).origins

    def described(name):
        parts = [(part.factor, part.level, part.base) for part in origins[name].parts]
        return origins[name].term, parts, origins[name].variables

    assert described("I(x1 * x2)") == ("I(x1 * x2)", [("I(x1 * x2)", None, None)], {"x1", "x2"})
    coded = "C(g, Treatment('b'))"
    assert described(f"{coded}[T.c]") == (coded, [(coded, "c", "b")], {"g"})
    assert described("C(year, Sum)[S.2003]")[1] == [("C(year, Sum)", None, None)]
    assert described("x1:g[a]") == ("x1:g", [("x1", None, None), ("g", "a", None)], {"x1", "g"})
    assert described("y.L1:x2") == ("lag(y):x2", [("x2", None, None)], {"x2"})


def test_regressors_may_be_absent():
    arrays = panel_from_arrays(DATA.y, None, entity=DATA.id, time=DATA.year, may_be_empty=True)
    for panel in (build(DATA, "y ~ 1", may_be_empty=True), arrays):
        assert (panel.x.shape, panel.names, panel.lag_x) == ((84, 0), (), None)


def test_period_dummies_are_known_by_their_values():
    panel = build(DATA, "y ~ I(year == 2003) + I(year > 2003) + I(x1 > 0) + year + C(year)")
    assert period_dummies(panel).tolist() == [True, False, False, False] + [True] * 6


def test_the_parts_of_a_product_have_their_values_in_the_panels_rows():
    panel = build(DATA.sample(frac=1, random_state=0), "y ~ x1 + x1:g")
    slope, level = panel.origins["x1:g[T.c]"].parts
    np.testing.assert_array_equal([slope.values, level.values], [DATA.x1, DATA.g == "c"])
