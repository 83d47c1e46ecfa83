"""The user's own functions and objects in a formula."""

import functools
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from data.panels import build
from data.test_meaning import DATA, POSITIVE, SHUFFLED, X1, S, X, before, where_known

from twosms.errors import DataWarning

pytestmark = pytest.mark.filterwarnings("error")


class Above:
    def __call__(self, v):
        return (v > 0) * 1.0


def own(function, term="f(x)"):
    return build(SHUFFLED, f"y ~ {term}", context={"f": function}).x[:, 0]


def warned_once(function, how):
    """The function's column, which must come with one warning that has the count."""
    with pytest.warns(DataWarning, match=f"in {X.isna().sum()} rows.*which is {how}") as caught:
        column = own(function)
    assert len(caught) == 1
    return column


@pytest.mark.parametrize(
    "function",
    [
        lambda v: np.where(v == v, v, 0.0),
        lambda v: v.apply(lambda a: 0.0 if a != a else a),
        lambda v: v.where(v.eq(v), 0),
        lambda v: np.where(v > -np.inf, v, 0.0),
        lambda v: v.replace(np.nan, 0).astype(float),
        lambda v: v.fillna(0),
    ],
)
def test_a_deliberate_fill_is_kept(function):
    np.testing.assert_array_equal(warned_once(function, "kept"), X.fillna(0))


@pytest.mark.parametrize(
    "function",
    [
        lambda v: np.where(v > 0, 1.0, 0.0),
        lambda v: np.digitize(v, [0]),
        np.vectorize(lambda a: float(a > 0)),
        functools.partial(lambda v, limit: v > limit, limit=0),
        Above(),
    ],
)
def test_a_missing_value_that_was_compared_stays_missing(function):
    np.testing.assert_array_equal(warned_once(function, "treated as missing"), POSITIVE)


@pytest.mark.parametrize(
    "function",
    [
        lambda v: np.digitize(v, [-0.5, 0.5]) * 1.0,
        lambda v: v.apply(lambda a: min(1.0, a)),
        lambda v: (np.asarray(v) > 0) * np.nan_to_num(1.0),
    ],
)
def test_an_accident_that_looks_like_a_fill_warns_and_the_advice_mends_it(function):
    np.testing.assert_array_equal(warned_once(function, "kept"), function(X))
    np.testing.assert_array_equal(own(function, "f(x.fillna(0))"), function(X.fillna(0)))
    returns_nan = own(lambda v: np.where(v.isna(), np.nan, function(v)))
    np.testing.assert_array_equal(returns_nan, where_known(function(X), X))


@pytest.mark.parametrize(
    ("function", "term", "expected"),
    [
        (lambda v: v * (v > 0), "f(x)", X.clip(lower=0)),
        (lambda v: v * (v > 0), "lag(f(x))", before(X.clip(lower=0))),
        (Above(), "I(f(x1) * x)", (X1 > 0) * X),
        (lambda v, i: (v > 0).where(v.notna()).groupby(i).shift(), "f(x, id)", before(POSITIVE)),
        (lambda v, i: (v > 0).astype(int).groupby(i).shift(), "f(x1, id)", before(1.0 * (X1 > 0))),
        (lambda v, i: v.groupby(i).diff(), "f(x > 0, id)", POSITIVE - before(POSITIVE)),
        (
            lambda v, i: v.groupby(i).shift(),
            "I(f(s, id) == 'east')",
            before(where_known(S == "east", S)),
        ),
        (lambda v: v.groupby(SHUFFLED.id).shift(), "f(x)", before(X)),
    ],
)
def test_a_function_that_loses_no_missing_value_is_taken_in_silence(function, term, expected):
    np.testing.assert_array_equal(own(function, term), expected)


@pytest.mark.parametrize(
    ("function", "term"),
    [
        (lambda v, i: (v > 0).astype(int).groupby(i).shift(), "f(x, id)"),
        (lambda s, i: s.isin(["east"]).groupby(i).shift(), "s.pipe(f, id)"),
        (lambda v, i: v.groupby(i).diff() > 0, "f(x1, id)"),
        (lambda v: v - (v > 0).mean(), "f(x)"),
        (lambda: (SHUFFLED.x > 0).groupby(SHUFFLED.id).shift(), "f()"),
        (lambda table: (table.x > 0) * 1.0, "f(table)"),
        (Above(), "I(x.groupby(id).transform(f))"),
        (None, "I((table[['x', 'x1']] > 0).sum(axis=1))"),
    ],
)
def test_a_comparison_with_a_missing_value_that_cannot_be_undone_warns(function, term):
    with pytest.warns(DataWarning, match=r"a missing value counts as false.*lag\(x > 0\)"):
        build(SHUFFLED, f"y ~ {term}", context={"f": function, "table": SHUFFLED})


@pytest.mark.parametrize("data", [DATA, SHUFFLED], ids=["sorted", "shuffled"])
def test_objects_that_hold_values_for_the_rows_or_draw_them_follow_the_rows_as_given(data):
    store, rng = {"w": data.x2.to_numpy(), "labelled": data.x2}, np.random.default_rng(7)
    context = {
        "first": SimpleNamespace(predict=lambda: 2 * store["w"]),
        "scaled": lambda v, key: v * store[key],
        "jitter": lambda v: v + rng.normal(size=len(v)),
    }
    terms = (
        "I(first.predict()) + scaled(x1, 'w') + scaled(x2, 'labelled') + jitter(x1) + jitter(x2)"
    )
    with pytest.warns(DataWarning, match="computed on them as given"):
        panel = build(data, f"y ~ {terms}", context=context)
    noise = pd.DataFrame(np.random.default_rng(7).normal(size=(2, 84)).T, data.index).sort_index()
    expected = [2 * DATA.x2, X1 * DATA.x2, DATA.x2**2, X1 + noise[0], DATA.x2 + noise[1]]
    np.testing.assert_array_equal(panel.x.T, expected)
