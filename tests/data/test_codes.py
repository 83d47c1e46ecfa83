"""Codes for unknown values, such as 999, in regressors and outcomes."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from data.panels import assert_same, build, clean

import twosms
from twosms.data import panel_from_arrays
from twosms.data.codes import suspected_codes
from twosms.errors import DataError, DataWarning

pytestmark = pytest.mark.filterwarnings("error::twosms.errors.DataWarning")
N = 3000
RNG = np.random.default_rng(0)
NORMAL = RNG.normal(size=N)
INCOME = RNG.lognormal(10.3, 0.7, N).round()
COUNT = RNG.negative_binomial(0.3, 0.15, N)
AGE = RNG.integers(18, 86, N)
DUMMY = RNG.integers(2, size=N)
DATA = clean(n=100)
UNKNOWN = np.arange(len(DATA)) % 12 == 5


def coded(values, codes, n_rows):
    values = values.astype(float)
    values[:n_rows] = np.resize(codes, n_rows)
    return values


@pytest.mark.parametrize("n_rows", [8, 240, 2000])
@pytest.mark.parametrize(
    ("values", "codes"),
    [
        *((NORMAL, [code]) for code in (999, -9, -99, 9999, 99, 999.9, -999.99, 888)),
        (NORMAL, [97, 98, 99]),
        (NORMAL, [-9, -8, 99, 999]),
        (AGE, [99]),
        (AGE, [-1]),
        (COUNT, [998, 999]),
        (COUNT, [-9]),
        (INCOME, [-2, -1]),
        (INCOME, [-9999]),
        (INCOME, [9999999]),
        (INCOME * DUMMY, [-1]),
        (DUMMY, [9]),
        (DUMMY + 1, [-1]),
        (AGE % 5 + 1, [8, 9]),
    ],
)
def test_codes_are_found_whether_rare_or_common(values, codes, n_rows):
    assert suspected_codes(coded(values, codes, n_rows)).tolist() == codes


@pytest.mark.parametrize(
    "values",
    [
        DUMMY,
        999 * DUMMY,
        2 * DUMMY - 1,
        np.minimum(INCOME, 99_999),
        np.minimum(INCOME.round(-4), 99_999),
        np.maximum(INCOME - 25_000, -9_999),
        np.minimum(AGE + 20, 99),
        np.minimum(COUNT, 9),
        COUNT,
        coded(RNG.uniform(100, 900, N), [499], 900),
        coded(RNG.uniform(5, 50, N), [499], 240),
        coded(RNG.uniform(500, 1500, N), [999], 900),
        RNG.choice([199, 299, 499, 999], N),
        RNG.choice([9.99, 19.99, 29.99, 99.99], N),
        AGE % 3 - 1,
        AGE - 19,
        coded(AGE % 9 + 12, [8], 300),
        RNG.choice([-2, -1, 1, 2], N),
        np.clip(NORMAL, -1, 1),
        np.full(N, 999),
        np.full(N, np.nan),
    ],
)
def test_ordinary_values_are_no_codes(values):
    assert not suspected_codes(values).size


def follow(warning, data):
    """The data after the line of code with which the warning ends."""
    data = data.copy()
    exec(str(warning.message).rpartition(": ")[2], {"data": data})
    return data


@pytest.mark.parametrize(
    "term", ["x2", "np.arcsinh(x2)", "x1:x2", "poly(x2, 2)", "lag(x2)", "I(x2 > 0)", "C(x2 > 0)"]
)
@pytest.mark.parametrize(("code", "dtype"), [(999, float), (-99, "Float64"), (999.9, np.float32)])
def test_the_warning_names_the_code_and_its_advice_removes_it(term, code, dtype):
    data, formula = DATA.assign(x2=DATA.x2.mask(UNKNOWN, code).astype(dtype)), f"y ~ x1 + {term}"
    with pytest.warns(DataWarning, match=f"x2 is {code} in 58 rows") as caught:
        build(data, formula)
    assert len(caught) == 1
    expected = build(DATA.assign(x2=DATA.x2.mask(UNKNOWN)), formula)
    assert_same(build(follow(caught[0], data), formula), expected)


def test_arrays_and_cross_sections_warn_of_codes_at_both_ends():
    data = DATA.assign(x2=DATA.x2.mask(UNKNOWN, np.where(DATA.id > 50, 99, -9)))
    message = "x2 is -9 in 29 rows(,| and) 99 in 29 rows"
    with pytest.warns(DataWarning, match=message):
        panel_from_arrays(data.y, data[["x1", "x2"]], entity=data.id, time=data.year)
    with pytest.warns(DataWarning, match=message) as caught:
        twosms.MaxScore.from_formula("y ~ x1 + x2", data)
    pd.testing.assert_series_equal(follow(caught[0], data).x2, DATA.x2.mask(UNKNOWN))


@pytest.mark.parametrize("term", ["I(k.where(k < 999))", "C(k)", "I(k == 999)"])
def test_a_formula_that_sees_to_the_code_is_quiet(term):
    panel = build(DATA.assign(k=np.where(UNKNOWN, 999, DATA.index % 5)), f"y ~ x1 + {term}")
    assert not any("code" in note for note in panel.notes)


def test_a_code_in_rows_without_an_outcome_is_harmless():
    data = DATA.assign(y=DATA.y.mask(UNKNOWN), x2=DATA.x2.mask(UNKNOWN, 999))
    assert_same(build(data), build(DATA[~UNKNOWN]))


@pytest.mark.parametrize(
    "q",
    [
        *((DATA.y + 1).mask(UNKNOWN, code) for code in (-9, -1, 9, 99)),
        (DATA.y + 1).mask(UNKNOWN, np.where(DATA.id > 50, 8, 9)),
        (DATA.y + 1).mask(UNKNOWN, -9).astype("category"),
        DATA.y.mask(UNKNOWN, -9),
        DATA.y.mask(UNKNOWN, -1),
        DATA.y.map({0: "no", 1: "yes"}).mask(UNKNOWN, "refused"),
    ],
)
def test_the_first_advice_for_an_outcome_makes_its_codes_missing(q):
    with pytest.raises(DataError, match="must be binary") as caught:
        build(DATA.assign(q=q), "q ~ x1 + x2")
    outcome = re.search(r"I\(.*?\) ~", str(caught.value))[0]
    assert_same(build(DATA.assign(q=q), f"{outcome} x1 + x2"), build(DATA[~UNKNOWN]))


def test_a_code_that_a_comparison_counts_as_no_gives_a_warning():
    data = DATA.assign(q=(DATA.y + 1).mask(UNKNOWN, -9))
    with pytest.warns(DataWarning, match="q is -9 in 58 rows") as caught:
        build(data, "I(q == 2) ~ x1 + x2")
    assert_same(build(follow(caught[0], data), "I(q == 2) ~ x1 + x2"), build(DATA[~UNKNOWN]))


def test_a_stata_column_with_some_labels_points_to_the_reader(tmp_path):
    path = tmp_path / "panel.dta"
    stored = DATA.assign(x2=np.where(UNKNOWN, -9, DATA.index % 40))
    stored.to_stata(path, value_labels={"x2": {-9: "refused"}})
    with pytest.raises(DataError, match=r"x2 .*'refused'.*convert_categoricals=False"):
        build(pd.read_stata(path))
    data = pd.read_stata(path, convert_categoricals=False)
    with pytest.warns(DataWarning, match="x2 is -9") as caught:
        build(data)
    expected = build(stored.assign(x2=stored.x2.mask(UNKNOWN)))
    assert_same(build(follow(caught[0], data)), expected)


def test_a_lag_of_a_masked_code_is_quiet_and_one_of_the_code_is_not():
    data = twosms.datasets.load_union()
    data["q"] = data["hours"].mask(np.arange(len(data)) % 13 == 0, -9)
    options = {"entity": "nr", "time": "year"}
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        twosms.HKLogit.from_formula("union ~ lag(q.where(q > 0))", data, **options)
    for term in ("lag(q)", "lag(np.abs(q))"):
        with pytest.warns(DataWarning, match="q is -9"):
            twosms.HKLogit.from_formula(f"union ~ {term}", data, **options)
