"""Seeded property tests: what must change nothing, and what may never escape as a traceback."""

import contextlib
import datetime
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from data.panels import assert_same, assert_valid, build, clean, with_times
from hypothesis import given, settings
from hypothesis import strategies as st

from twosms.data import cross_section_from_arrays, cross_section_from_formula, panel_from_arrays
from twosms.errors import TwosmsError

pytestmark = pytest.mark.filterwarnings("error", "ignore::twosms.errors.DataWarning")
DATA = clean(n=6)
SMALL = clean(n=2, periods=3)


def seeded(examples):
    return settings(max_examples=examples, derandomize=True, deadline=None, database=None)


# The first individual stays whole, so that the step and the outcome's two values are always seen.
HOLED = st.sets(st.integers(7, 41), max_size=20).map(lambda rows: DATA.drop(list(rows)))
LABELS = st.sampled_from(
    [st.integers(), st.floats(-1e9, 1e9), st.text("abcé-01", min_size=1), st.dates()]
).flatmap(lambda labels: st.lists(labels, min_size=6, max_size=6, unique=True))


@seeded(40)
@given(HOLED, LABELS, st.integers(0, 99))
def test_relabelling_and_reordering_change_nothing(data, labels, seed):
    ids = pd.Series([labels[i - 1] for i in data.id], index=data.index, dtype=object)
    assert_same(build(data.assign(id=ids).sample(frac=1, random_state=seed)), build(data))


@seeded(30)
@given(HOLED, st.integers(-(10**12), 10**12), st.integers(1, 10**6))
def test_the_origin_and_step_of_time_change_nothing(data, origin, step):
    assert_same(build(data.assign(year=origin + step * data.year)), build(data))


@seeded(80)
@given(
    HOLED,
    st.dates(datetime.date(1900, 1, 1), datetime.date(2100, 1, 1)),
    st.sampled_from(["days", "weeks", "months", "years"]),
    st.integers(1, 31),
)
def test_any_regular_calendar_changes_nothing(data, start, unit, size):
    size = size % 5 + 1 if unit == "years" else size
    dates = [pd.Timestamp(start) + pd.DateOffset(**{unit: size * i}) for i in range(7)]
    assert_same(build(with_times(data, dates)), build(data))


@seeded(20)
@given(HOLED, st.floats(1e-100, 1e100))
def test_rescaling_changes_only_the_units(data, scale):
    np.testing.assert_array_equal(
        build(data.assign(x1=data.x1 * scale)).x, build(data).x * [scale, 1]
    )


ODD_VALUES = [
    *(None, pd.NA, pd.NaT, np.nan, np.inf, -np.inf, True, -9, 0, 1, 2001, 0.5, 1e308, 1e-320, 1j),
    *(2**63, -(2**63), 10**400, Decimal("NaN"), Decimal("1.5"), Decimal("Infinity"), b"\xff"),
    *("", " ", ".", "NA", "yes", "1,5", "2001", "2001-13", "2001Q1", "0000-01-01", "wave 1", "²"),
    *(datetime.date.min, datetime.datetime.max, datetime.timedelta(1), datetime.time(1)),
    *(pd.Timestamp("2001-01-01", tz="UTC"), pd.Period("2001"), pd.Interval(0, 1)),
    *(np.datetime64("2001"), np.timedelta64(1, "M"), (1, 2), [1], {}, np.ones(2)),
]
TYPES = [None, "category", "string", "float32", "Int64", "boolean", "datetime64[ns]", "uint8"]


@st.composite
def damaged(draw):
    """A small panel with one or two columns spoiled, in a few rows or in all."""
    data = SMALL.assign(extra=SMALL.id)
    for name in draw(st.lists(st.sampled_from(list(data)), min_size=1, max_size=2)):
        values = data[name].tolist()
        odd = draw(st.lists(st.sampled_from(ODD_VALUES), min_size=1, max_size=3))
        for row in draw(st.sampled_from([[], [0], [1, 5], range(6)])):
            values[row] = odd[row % len(odd)]
        data[name] = pd.Series(values, dtype=object)
        kind = draw(st.sampled_from(TYPES))
        with contextlib.suppress(Exception):  # pandas cannot make every such column
            data[name] = data[name].astype(kind) if kind else data[name].infer_objects()
    return data


def assert_result_or_own_error(call, *args, **options):
    try:
        panel = call(*args, **options)
    except TwosmsError as error:
        panel, message = None, str(error)
    if panel is None:
        assert message
    else:
        assert_valid(panel)


@seeded(200)
@given(
    damaged(),
    st.sampled_from(["y ~ x1 + x2", "I(y > 0) ~ C(x1) * x2", "y ~ diff(x1) + I(x2 == 1)"]),
    st.none() | st.sampled_from([2, 0.5, -1, np.nan, "month", datetime.timedelta(1), [1]]),
)
def test_damaged_data_gives_a_panel_or_an_own_error(data, formula, step):
    x, lists = data[["x1", "x2"]], {name: data[name].tolist() for name in data}
    assert_result_or_own_error(build, data, formula, time_step=step, cluster="extra")
    assert_result_or_own_error(cross_section_from_formula, formula, data, weights="extra")
    assert_result_or_own_error(cross_section_from_arrays, data.y, x, cluster=data.extra)
    assert_result_or_own_error(
        panel_from_arrays, lists["y"], x.to_numpy(), entity=lists["id"], time=lists["year"]
    )


PIECES = [*"~+-*:/|^().,`'{}[]01 ", "y", "x1", "x2", "id", "C(", "I(", "np.log(", "lag(", "poly("]


@seeded(300)
@given(st.sampled_from(["", "y ~ ", "y ~ x1 + "]), st.lists(st.sampled_from(PIECES), max_size=6))
@pytest.mark.filterwarnings("ignore::SyntaxWarning", "ignore::DeprecationWarning")
def test_any_formula_gives_a_panel_or_an_own_error(start, pieces):
    text = start + "".join(pieces)
    assert_result_or_own_error(build, SMALL, text + ")" * (text.count("(") - text.count(")")))
