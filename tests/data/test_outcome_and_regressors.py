"""Codings of the outcome; types, dummies and faults of regressors."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from data.panels import assert_same, build, clean, with_value

from twosms.errors import DataError, DataWarning

pytestmark = pytest.mark.filterwarnings("error::twosms.errors.TwosmsWarning")
DATA = clean()
REGION = pd.Series(np.random.default_rng(0).choice(["north", "east", "south"], 84))


def spelled(no, yes):
    return DATA.y.map({0: no, 1: yes})


OUTCOMES = [
    *(DATA.y.astype(kind) for kind in (bool, float, "float16", "uint8", "Int8", "boolean", object)),
    DATA.y.astype(bool).astype("bool[pyarrow]"),
    DATA.y.astype("category"),
    DATA.y.astype(str),
    DATA.y.map(Decimal),
    spelled("no", "Yes"),
    spelled("false", "TRUE"),
    spelled(" N", "y "),
    spelled("No", "Yes").where(DATA.id > 3, spelled("no", True)),
    pd.Series(pd.Categorical(spelled("no", "yes"), categories=["yes", "refused", "no"])),
]


@pytest.mark.parametrize("y", OUTCOMES)
def test_outcome_codings(y):
    assert_same(build(DATA.assign(y=y)), build(DATA))
    assert_same(build(DATA.assign(y=y.drop(3))), build(DATA.drop(3)))


def test_a_missing_marker_in_the_outcome_is_a_gap():
    with pytest.warns(DataWarning, match="In y, 'NA' was read as a missing value"):
        assert_same(build(with_value(DATA, "y", [3], "NA", str)), build(DATA.drop(3)))


@pytest.mark.parametrize(
    ("y", "message"),
    [
        (DATA.y + 1, r"values 1, 2\. .*I\(y == 2\)"),
        (2 * DATA.y - 1, "values -1, 1"),
        (DATA.y + (DATA.id == 1), "values 0, 1, 2"),
        (DATA.y.mask(DATA.id == 1, -9), r"values -9, 0, 1.*y.where\(y.isin\(\[0, 1\]\)\)"),
        (DATA.x1, "and 76 more"),
        (DATA.y.mask(DATA.id == 1, np.inf), "inf"),
        (spelled("idle", "works"), r"I\(y == '\w+'\)"),
        (spelled("no", "yes").mask(DATA.id == 1, "maybe"), "'maybe'"),
        (0 * DATA.y, "never varies: it is 0"),
        (DATA.y.where(DATA.y == 1), "never varies: it is 1"),
    ],
)
def test_other_outcomes_are_refused_with_a_recoding(y, message):
    with pytest.raises(DataError, match=message):
        build(DATA.assign(y=y))


@pytest.mark.parametrize(
    ("y", "left"),
    [
        ((DATA.y + 1).drop(3), "I(y == 2)"),
        ((DATA.y + 1).astype("Int8").drop(3), "I(y - 1)"),
        ((DATA.y + 1).drop(3), "np.where(y > 1, 1, 0)"),
        ((DATA.y + 1).drop(3), "I(y.eq(2).astype(int))"),
        (spelled("idle", "works").drop(3), "I(y == 'works')"),
        (spelled("idle", "works").mask(DATA.index == 3, ""), "I(y != 'idle')"),
        (spelled("idle", "works").astype("category").drop(3), "y.isin(['works'])"),
        (DATA.y.mask(DATA.index == 3, -9), "I(y.where(y.isin([0, 1])))"),
        ((DATA.y + 1).mask(DATA.index == 3, -9), "I(y.where(y > 0) == 2)"),
        ((DATA.y + 1).mask(DATA.index == 3, -9), "I(y.replace(-9, np.nan).eq(2))"),
        (DATA.y.drop(3), "np.where(y, 1.0, 0.0)"),
    ],
)
def test_recoding_keeps_a_missing_outcome_missing(y, left):
    assert_same(build(DATA.assign(y=y), f"{left} ~ x1 + x2"), build(DATA.drop(3)))


@pytest.mark.parametrize(
    "convert",
    [
        lambda x: x.astype(np.float32),
        lambda x: x.astype("Float64"),
        lambda x: x.astype("float[pyarrow]"),
        lambda x: x.astype(object),
        lambda x: x.astype("Sparse[float]"),
        lambda x: x.map(Decimal),
        lambda x: x.astype("double[pyarrow]").astype(pd.ArrowDtype(pa.decimal128(20, 12))),
    ],
)
def test_regressor_types(convert):
    data = with_value(DATA, "x1", [5], np.nan)
    assert_same(build(data.assign(x1=convert(data.x1))), build(data))


@pytest.mark.parametrize("kind", [bool, "boolean", "Int64", "int8", "bool[pyarrow]"])
def test_dummies_of_any_type_keep_their_name(kind):
    panel = build(DATA.assign(x2=(DATA.x2 > 0).astype(kind)))
    assert panel.names == ("x1", "x2")
    np.testing.assert_array_equal(panel.x[:, 1], DATA.x2 > 0)


def test_a_row_with_a_missing_regressor_keeps_its_outcome():
    panel = build(DATA.assign(x1=DATA.groupby("id").x1.diff()))
    np.testing.assert_array_equal(panel.y, DATA.y)
    np.testing.assert_array_equal(np.isnan(panel.x[:, 0]), DATA.year == 2001)
    assert "x1 in 12 rows" in panel.notes[0]


@pytest.mark.parametrize(
    "region",
    [
        REGION,
        REGION.astype(object),
        REGION.astype("string[pyarrow]"),
        REGION.astype(pd.ArrowDtype(pa.string())),
        REGION + np.where(DATA.id == 2, " ", ""),
        pd.Series(pd.Categorical(REGION, categories=["abroad", "east", "north", "south", "west"])),
    ],
)
@pytest.mark.parametrize("ending", ["", " - 1"])
def test_dummies_for_the_levels_that_occur_less_one(region, ending):
    panel = build(DATA.assign(region=region.drop(5)), "y ~ x1 + region" + ending)
    assert panel.names == ("x1", "region[T.north]", "region[T.south]")
    expected = np.column_stack((REGION == "north", REGION == "south")).astype(float)
    expected[5] = np.nan
    np.testing.assert_array_equal(panel.x[:, 1:], expected)
    assert "'east' as the base" in panel.notes[0]


def test_a_level_seen_only_in_dropped_rows_gets_no_dummy():
    data = with_value(DATA, "y", [5], np.nan).assign(region=REGION.mask(DATA.index == 5, "abroad"))
    assert build(data, "y ~ region").names == ("region[T.north]", "region[T.south]")


def test_a_single_level_is_a_constant():
    panel = build(DATA.assign(region="north"), "y ~ x1 + region")
    assert panel.names == ("x1", "region")
    assert (panel.x[:, 1] == 1).all()


def test_spellings_of_yes_are_one_level():
    married = np.where(DATA.x2 > 0, np.where(DATA.id % 2, "Yes", "yes"), "no")
    panel = build(DATA.assign(married=married), "y ~ married")
    assert panel.names == ("married[T.yes]",)
    np.testing.assert_array_equal(panel.x[:, 0], DATA.x2 > 0)


def test_other_levels_that_differ_in_case_warn():
    with pytest.warns(DataWarning, match="'North', 'north'"):
        build(DATA.assign(region=REGION.mask(DATA.index == 0, "North")), "y ~ region")


def test_numbers_declared_categorical_get_dummies():
    data = DATA.assign(kids=DATA.index % 3)
    assert build(data.astype({"kids": "category"}), "y ~ kids").names == ("kids[T.1]", "kids[T.2]")
    assert build(data.astype({"kids": str}), "y ~ C(kids)").names[0] == "C(kids)[T.1]"
    assert build(data.assign(kids=data.kids > 0), "y ~ C(kids)").names == ("C(kids)[T.True]",)


def test_bands_of_numbers_are_categories():
    assert build(DATA.assign(kids=["0", "1", "2+"] * 28), "y ~ kids").names[1] == "kids[T.2+]"


@pytest.mark.parametrize(
    ("x2", "value"),
    [
        *(
            (with_value(DATA, "x2", [9], word, kind).x2, repr(word))
            for word in ("1,5", ".", "n/a", "<0.1")
            for kind in (object, str)
        ),
        (DATA.x2.astype(str), "'-0.1"),
        (DATA.x2.astype(str).str.replace(".", ",").astype("category"), "'-0,"),
        (DATA.x2.astype("category"), "stored as a categorical"),
        (with_value(DATA, "x2", [9], "refused", object).x2.astype("category"), "'refused'"),
        (spelled("0", "1").mask(DATA.id == 1, "."), "'.'"),
        (spelled("$1,200", "$950"), "'[$]"),
        (spelled("1", ".").mask(DATA.id == 1, "n/a"), "read as text"),
        (pd.Series(DATA.index).map("{} kg".format), "'0 kg'"),
        (spelled("5 %", "10 %"), "%'"),
        (spelled("1 200,5 €", "(950)"), "read as text"),
        (DATA.x2.map("{:.1f} kg".format), "kg'"),
    ],
)
@pytest.mark.parametrize("term", ["x2", "np.exp(x2)"])
def test_numbers_read_as_text_are_refused(x2, value, term):
    if term != "x2" and x2.dtype == "category" and x2.cat.categories.dtype == float:
        term = "I(x2 * 2)"
    with pytest.raises(DataError, match=f"x2 .*{value}"):
        build(DATA.assign(x2=x2), f"y ~ x1 + {term}")


@pytest.mark.parametrize(
    ("x2", "message"),
    [
        (pd.to_datetime(DATA.year, unit="D"), "dates or durations"),
        (pd.to_timedelta(DATA.year, unit="D"), "dates or durations"),
        (DATA.x2 + 1j, "real numbers"),
        ([[1]] * 84, "not lists"),
    ],
)
def test_other_types_are_refused(x2, message):
    with pytest.raises(DataError, match=f"x2 .*{message}"):
        build(DATA.assign(x2=x2))


def test_text_with_very_many_levels_is_refused():
    data = clean(n=160)
    data["name"] = [f"person {i}" for i in data.index]
    with pytest.raises(DataError, match="name has 1,120 different values"):
        build(data, "y ~ x1 + name")
    with pytest.raises(DataError, match="1,120 dummies"):
        build(data, "y ~ x1 + C(name)")


@pytest.mark.parametrize("term", ["np.log(x2)", "np.log(x2):x2", "scale(np.log(x2))"])
def test_an_infinite_term_is_refused_with_its_row(term):
    data = with_value(DATA.assign(x2=DATA.x2.abs()), "x2", [9, 20], 0.0)
    with pytest.raises(DataError, match=r"log\(x2\)+ is infinite .* row 9 \(id 2, year 2003\)"):
        build(data, f"y ~ x1 + {term}")


def test_a_missing_value_code_from_stata_is_refused():
    with pytest.raises(DataError, match=r"x1 is too large .* row 74, labelled 9"):
        build(with_value(DATA, "x1", [9], 2.0**1023)[::-1])


def test_an_infinite_value_in_a_dropped_row_does_no_harm():
    data = with_value(with_value(DATA, "x1", [9], np.inf), "y", [9], np.nan)
    assert_same(build(data), build(DATA.drop(9)))


LAG = DATA.groupby("id").y.shift()


@pytest.mark.parametrize(
    "lag",
    [
        LAG,
        LAG.fillna(0),
        LAG.fillna(-1),
        1 - 2 * LAG,
        DATA.y.shift(),
        LAG.map({0: "no", 1: "yes"}),
        DATA.groupby("id").y.shift(2),
    ],
)
def test_the_lagged_outcome_is_found_under_any_name(lag):
    data = DATA.assign(before=lag).drop([3, 40]).sample(frac=1, random_state=0)
    with pytest.raises(DataError, match=r"before.* is the lagged outcome.*adds the lag itself"):
        build(data, "y ~ x1 + before")


@pytest.mark.parametrize("term", ["lag(y)", "y.L1", "L.y", "I(y.groupby(id).shift())", "y.shift()"])
def test_the_lagged_outcome_is_found_in_the_formula(term):
    with pytest.raises(DataError, match="adds the lag itself"):
        build(DATA, f"y ~ x1 + {term}")


@pytest.mark.parametrize("term", ["y", "I(1 - y)"])
def test_the_outcome_is_no_regressor(term):
    with pytest.raises(DataError, match="the outcome itself"):
        build(DATA, f"y ~ x1 + {term}")
