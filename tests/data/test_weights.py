"""One sampling weight for each individual of a panel."""

import numpy as np
import pandas as pd
import pytest
from data.panels import assert_same, build, clean, with_value

from twosms.data import panel_from_arrays
from twosms.errors import DataError

DATA = clean().assign(w=lambda data: data.id / 4)


def test_each_individual_gets_its_weight_by_name_or_as_an_array():
    data = DATA.sample(frac=1, random_state=0)
    from_arrays = panel_from_arrays(
        data.y, data[["x1", "x2"]], entity=data.id, time=data.year, weights=data.w
    )
    for panel in (build(data, weights="w"), build(data, weights=data.w.to_numpy()), from_arrays):
        np.testing.assert_array_equal(panel.weights, np.arange(1, 13) / 4)
    assert build(data, "y ~ .", weights="w").names == ("x1", "x2")


def test_an_individual_of_weight_zero_has_no_say_in_the_step_levels_or_clusters():
    kept = DATA.assign(year=2 * DATA.year, s=["a", "b"] * 42, g=DATA.id % 3)
    absent = kept[kept.id == 1].assign(id=0, w=0.0, year=range(4002, 4009), s="c", g=9, x1=np.inf)
    options = {
        "formula": "y ~ lag(x1) + scale(x2) + I(x2.ffill()) + s",
        "weights": "w",
        "cluster": "g",
    }
    panel, expected = build(pd.concat([absent, kept]), **options), build(kept, **options)
    assert_same(panel, expected)
    np.testing.assert_array_equal(panel.weights, expected.weights)
    np.testing.assert_array_equal(panel.cluster, expected.cluster)
    assert panel.notes == ("Dropped 1 individual with a weight of zero.", *expected.notes)


def test_a_gap_needs_no_weight():
    data = with_value(with_value(DATA, "y", [7], np.nan), "w", [7], np.nan)
    np.testing.assert_array_equal(build(data, weights="w").weights, np.arange(1, 13) / 4)


@pytest.mark.parametrize("gap", [False, True])
def test_a_weight_in_the_last_wave_alone_is_the_individuals(gap):
    data = DATA.assign(w=DATA.w.where(DATA.year == 2007), y=DATA.y.mask(gap & (DATA.index == 6)))
    np.testing.assert_array_equal(build(data, weights="w").weights, np.arange(1, 13) / 4)
    with pytest.raises(DataError, match=r"w varies: it is both 0.5 and 9 for id 2"):
        build(with_value(data, "w", [8], 9), weights="w")
    with pytest.raises(DataError, match=r"w is missing in row 7 .* drop those that have none"):
        build(with_value(data, "w", [13], np.nan), weights="w")


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (9, r"w varies: it is 9 in row 8 \(id 2, year 2002\) and 0.5"),
        (0, "w varies: it is zero in only some of the rows of id 2"),
        (-1, "not negative, but w is -1 in row 8"),
        (np.inf, "w is inf in row 8"),
    ],
)
def test_unusable_weights_are_refused_by_name(value, message):
    with pytest.raises(DataError, match=message):
        build(with_value(DATA, "w", [8], value), weights="w")


def test_weights_that_are_all_zero_are_refused():
    with pytest.raises(DataError, match="zero in every row"):
        build(DATA.assign(w=0), weights="w")
