"""Cross-sections: the intercept, incomplete rows, weights and clusters."""

import numpy as np
import pytest
from data.panels import assert_valid, clean, with_value

from twosms.data import cross_section_from_arrays, cross_section_from_formula
from twosms.errors import DataError

DATA = clean().assign(region=["east", "north", "south"] * 28, w=np.arange(1.0, 85))
X = DATA[["x1", "x2"]].to_numpy()


def test_each_row_is_an_individual_and_the_intercept_comes_last():
    for panel in (
        cross_section_from_formula("y ~ x1 + x2", DATA),
        cross_section_from_arrays(DATA.y, X),
    ):
        assert_valid(panel)
        assert (panel.names, panel.n_entities) == (("x1", "x2", "Intercept"), 84)
        np.testing.assert_array_equal(panel.x, np.column_stack((X, np.ones(84))))


@pytest.mark.parametrize(
    ("right", "names"),
    [
        ("x1 - 1", ("x1",)),
        ("0 + x1", ("x1",)),
        ("x1 + I(0 * x1 + 2)", ("x1", "I(0 * x1 + 2)")),
        ("x1 + I(0 * x1)", ("x1", "I(0 * x1)", "Intercept")),
        ("region", ("region[T.north]", "region[T.south]", "Intercept")),
        ("region - 1", ("region[east]", "region[north]", "region[south]")),
    ],
)
def test_there_is_at_most_one_intercept(right, names):
    assert cross_section_from_formula(f"y ~ {right}", DATA).names == names


def test_incomplete_rows_go_with_their_weights_clusters_and_levels():
    data = with_value(with_value(DATA, "x1", [0], np.nan), "y", [1], np.nan)
    data.loc[0, "region"], data.loc[2, "w"] = "abroad", 0
    panel = cross_section_from_formula("y ~ x1 + region", data, weights="w", cluster="id")
    assert panel.names == ("x1", "region[T.north]", "region[T.south]", "Intercept")
    np.testing.assert_array_equal(panel.x[:, 0], DATA.x1[3:])
    np.testing.assert_array_equal(panel.weights, DATA.w[3:])
    np.testing.assert_array_equal(panel.cluster, DATA.id[3:] - 1)
    assert panel.notes[:2] == (
        "Dropped 2 rows with a missing value, in y, x1.",
        "Dropped 1 row with a weight of zero.",
    )


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        (DATA.w - 2, "w is -1 in row 0"),
        (DATA.w.mask(DATA.index == 4), "w is missing in row 4"),
        (DATA.w * np.inf, "w is inf"),
        (DATA.w * 0, "zero in every row"),
        (DATA.region, "must be numbers"),
        (DATA.w.astype(str), "read as text"),
        ([1, 2], "weights has 2"),
    ],
)
def test_unusable_weights_are_refused(weights, message):
    with pytest.raises(DataError, match=message):
        cross_section_from_arrays(DATA.y, X, weights=weights)


@pytest.mark.parametrize(
    ("right", "message"),
    [("lag(x1)", "need a panel"), ("I(x1 * np.nan)", "Every row has a missing value")],
)
def test_unusable_terms_are_refused(right, message):
    with pytest.raises(DataError, match=message):
        cross_section_from_formula(f"y ~ {right}", DATA)
