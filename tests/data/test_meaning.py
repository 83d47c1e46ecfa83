"""A term gives the column that a careful user would compute beforehand, or is refused."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from data.panels import assert_same, build, clean

from twosms.errors import DataError, DataWarning

pytestmark = pytest.mark.filterwarnings("error")
RNG = np.random.default_rng(1)


def holed(values):
    """Missing in some rows, among them the first of the second individual."""
    return pd.Series(values).mask((RNG.random(84) < 0.12) | (np.arange(84) == 7))


DATA = clean().assign(
    x=holed(RNG.normal(size=84)),
    s=holed(RNG.choice(["east", "north", "south"], 84)),
    r=holed(RNG.choice([0.1, 0.2, 0.3], 84)).astype(np.float32),
    a=RNG.choice(["2", "9", "10"], 84),
    b=RNG.random(84) < 0.5,
)
SHUFFLED = DATA.sample(frac=1, random_state=0)
ID, X, X1, S, R = DATA.id, DATA.x, DATA.x1, DATA.s, DATA.r


def where_known(values, *inputs):
    return pd.Series(values).astype(float).mask(pd.concat(inputs, axis=1).isna().any(axis=1))


def before(values):
    return values.groupby(ID).shift()


POSITIVE = where_known(X > 0, X)
CAREFUL = {
    "lag(x > 0)": before(POSITIVE),
    "diff(x > 0)": POSITIVE - before(POSITIVE),
    "I(lag(x) > 0)": before(POSITIVE),
    "I((x > 0).groupby(id).shift())": before(POSITIVE),
    "I((x > 0) + (x > 1))": POSITIVE + (X > 1),
    "I((x > 0) - (x1 > 0))": POSITIVE - (X1 > 0),
    "np.add(x > 0, b)": POSITIVE + DATA.b,
    "I(-(x > 0))": -POSITIVE,
    "I(~(x > 0) | b)": where_known((X <= 0) | DATA.b, X),
    "I(lag(x > 0) & b)": before(POSITIVE) * DATA.b,
    "I(x1 - (x > 0).mean())": X1 - POSITIVE.mean(),
    "I((x > 0).fillna(False))": POSITIVE.fillna(0),
    "lag((x > 0).astype(int))": before(POSITIVE),
    "I(x.where(x > 0, 0))": X.clip(lower=0),
    "I(x.where(lambda v: v > 0, 0))": X.clip(lower=0),
    "np.where(b, x > 0, 2)": POSITIVE.where(DATA.b, 2),
    "np.select([x > 1, x > 0], [2.0, 1.0], 0.0)": POSITIVE + (X > 1),
    "lag(np.digitize(x, [0]))": before(POSITIVE),
    "I(x.map(lambda v: 1.0 if v > 0 else 0.0))": POSITIVE,
    "I([float(v > 0) for v in x])": POSITIVE,
    "I(sum(v > 0 for v in (x, x1)))": POSITIVE + (X1 > 0),
    "I(sum([x > cut for cut in range(2)]))": POSITIVE + (X > 1),
    "lag(x > 0 if True else x)": before(POSITIVE),
    "np.add(*[x > 0, x > 1])": POSITIVE + (X > 1),
    "I((np.column_stack([x, x1]) > 0).sum(axis=1))": POSITIVE + (X1 > 0),
    "np.vectorize(lambda v: float(v > 0))(x)": POSITIVE,
    "I(sum(k * (v > 0) for k, v in [(1, x), (2, x1), (0, r)] if k))": POSITIVE + 2 * (X1 > 0),
    "I(pd.DataFrame({cut: x > cut for cut in [0]})[0])": POSITIVE,
    "I((z := x > 0) + z)": 2 * POSITIVE,
    "lag(True and x > 0)": before(POSITIVE),
    "I(x1.map(lambda y: 2 * y))": 2 * X1,
    "I(pd.factorize(s, sort=True)[0])": S.map({"east": 0, "north": 1, "south": 2}),
    "I(pd.Categorical(s).codes)": S.map({"east": 0, "north": 1, "south": 2}),
    "I(lag(x).notna() & (lag(x) > 0))": before(X) > 0,
    "I(np.exp(x).isna() + (np.exp(x) > 1))": POSITIVE.fillna(1),
    "I(x.notna() & (x > 0))": X > 0,
    "I((x > 0) + 2 * x.isna())": POSITIVE.fillna(2),
    "I(x.isna() + lag(x > 0))": X.isna() + before(POSITIVE),
    "I(x.isna() + (r > 0.15))": X.isna() + where_known(R > 0.15, R),
    "I(x > x.median())": where_known(np.nanmedian(X) < X, X),
    "scale(x)": (X - np.nanmean(X)) / np.nanstd(X, ddof=1),
    "I(x - x.groupby(year).transform('mean'))": X - DATA.year.map(X.groupby(DATA.year).mean()),
    "lag(center(np.where(b, 1, 0)) * x)": before((DATA.b - DATA.b.mean()) * X),
    "I(x.ffill())": X.groupby(ID).ffill(),
    "np.cumsum(x1)": X1.groupby(ID).cumsum(),
    "I(b.cummax())": DATA.b.groupby(ID).cumsum() > 0,
    "I(0 * x1 + x1.sort_values().cumsum())": X1.map(lambda v: X1[v >= X1].sum()),
    "I(x.groupby(id).shift())": before(X),
    "I(x.groupby(id).rolling(2).mean().to_numpy())": (X + before(X)) / 2,
    "I(x.groupby(id).transform(lambda v: (v > 0).shift()))": before(POSITIVE),
    "I(r > 0.2)": where_known(R > 0.25, R),
    "I(r == 0.2)": where_known(abs(R - 0.2) < 0.01, R),
    "I(r.isin([0.1, 0.2]))": where_known(R < 0.25, R),
    "I(r.map({0.1: 1, 0.2: 2, 0.3: 3}))": (10 * R).round(),
    "I(r.replace(0.2, 0) == 0)": where_known(abs(R - 0.2) < 0.01, R),
    "I(lag(r) <= 0.2)": before(where_known(R < 0.25, R)),
    "I(r * 10 == 2)": where_known(abs(R - 0.2) < 0.01, R),
    "I(a == '10')": DATA.a.astype(int) == 10,
    "I(a.astype(int) > 5)": DATA.a != "2",
    "I(s.str.replace('.', '').str.replace('t', ' ') == 'eas ')": where_known(S == "east", S),
    "I(s != lag(s))": where_known(before(S) != S, S, before(S)),
    "lag(s.str.contains('th'))": before(where_known(S != "east", S)),
}


@pytest.mark.parametrize("term", CAREFUL)
@pytest.mark.parametrize(
    "data",
    [DATA, SHUFFLED, SHUFFLED.set_index(["id", "year"]), pl.from_pandas(SHUFFLED)],
    ids=["sorted", "shuffled", "indexed", "polars"],
)
def test_a_term_is_the_careful_column(term, data):
    expected = CAREFUL[term].to_numpy(dtype=float)
    np.testing.assert_allclose(build(data, f"y ~ {term}").x[:, 0], expected, atol=1e-12)


@pytest.mark.parametrize(
    "term",
    [
        "I(x1.rolling(2).mean())",
        "I(x.interpolate())",
        "I(x1.shift().fillna(0))",
        "I(year.diff())",
        "np.roll(x1, 1)",
        "np.gradient(x1)",
        "np.maximum.accumulate(x1)",
        "C(s.shift())",
        "np.add.accumulate(x1):x2",
    ],
)
@pytest.mark.parametrize("data", [DATA, SHUFFLED], ids=["sorted", "shuffled"])
def test_a_term_that_reads_other_individuals_by_position_is_refused(term, data):
    with pytest.raises(DataError, match=r"runs across individuals.*lag\(x\)"):
        build(data, f"y ~ {term}")


@pytest.mark.parametrize(
    "term",
    ["I(x1.to_numpy()[::-1])", "I(x1 / x1.iloc[0])", "I(x1.groupby(id % 2).shift())", "before(x1)"],
)
def test_any_other_term_that_depends_on_the_order_of_the_rows_warns(term):
    with pytest.warns(DataWarning, match=r"depends on the order of the rows.*lag\(x\)"):
        build(DATA, f"y ~ {term}", context={"before": lambda x: x.shift()})


def test_a_leak_that_the_fixed_effect_absorbs_is_harmless():
    x = build(SHUFFLED, "y ~ np.add.accumulate(x1)").x.reshape(12, 7)
    np.testing.assert_allclose(np.diff(x), X1.to_numpy().reshape(12, 7)[:, 1:])


def test_a_shift_on_rows_that_run_backwards_follows_them_with_a_warning():
    with pytest.warns(DataWarning, match="rows in time order"):
        panel = build(DATA[::-1], "y ~ I(x1.groupby(id).shift(-1))")
    np.testing.assert_array_equal(panel.x[:, 0], before(X1))


@pytest.mark.parametrize(
    "term",
    [
        "I(array.astype(float) + 0 * x1.groupby(id).cumsum())",
        "I(table.groupby('id').x1.transform(np.copy))",
        "I(box['array'] + 0 * x1.groupby(id).cumsum())",
        "with_array(x2)",
        "I(x1 + 0 * table.loc[year == 2001, 'x2'].mean())",
        "I(lag(series).fillna(0) + diff(series).fillna(series))",
    ],
)
def test_the_callers_own_arrays_move_with_their_rows(term):
    array = SHUFFLED.x1.to_numpy()
    context = {"array": array, "series": SHUFFLED.x1, "table": SHUFFLED, "box": {"array": array}}
    context["with_array"] = lambda x: array + 0 * x
    np.testing.assert_allclose(build(SHUFFLED, f"y ~ {term}", context=context).x[:, 0], X1)


def test_a_series_for_some_of_the_rows_is_matched_by_label():
    panel = build(SHUFFLED, "y ~ lag(x1 * known)", context={"known": X.dropna()})
    np.testing.assert_array_equal(panel.x[:, 0], before(X1 * X))


@pytest.mark.parametrize(
    "term",
    [
        *("I(a > '5')", "I(a == 10)", "I(5 < a)", "a.isin([2, 9])", "a.between('2', '5')"),
        *("a.rank()", "I(a == a.max())", "I(a.replace(10, 0).astype(float))"),
    ],
)
@pytest.mark.parametrize("kind", [object, "string", "category"])
def test_numbers_read_as_text_are_not_compared(term, kind):
    with pytest.raises(DataError, match="numbers read as text"):
        build(DATA.astype({"a": kind}), f"y ~ {term}")


@pytest.mark.parametrize("term", ["lag(a)", "diff(a)", "I(lag(a, 2))", "lag(a):x1"])
def test_numbers_read_as_text_are_refused_in_a_lag_too(term):
    with pytest.raises(DataError, match=r"numbers read as text.*pd.to_numeric.*C\(a\)"):
        build(DATA, f"y ~ {term}")


def test_their_lag_is_taken_once_they_are_converted_or_called_categories():
    lagged = before(pd.to_numeric(DATA.a))
    np.testing.assert_array_equal(build(DATA, "y ~ lag(pd.to_numeric(a))").x[:, 0], lagged)
    panel = build(DATA, "y ~ C(lag(a))")
    assert panel.names == ("C(lag(a))[T.9]", "C(lag(a))[T.10]")
    np.testing.assert_array_equal(panel.x.T, [where_known(lagged == k, lagged) for k in (9, 10)])


@pytest.mark.parametrize(
    "term",
    ["I(r**2 * (r <= 0.2))", "np.where(r.isin([0.1, 0.2]), r**2, 0)", "squared(r) : I(r < 0.3)"],
)
def test_only_the_comparison_of_a_float32_column_is_in_single_precision(term):
    panel = build(DATA, f"y ~ {term}", context={"squared": lambda v: v**2 * (v > 0)})
    np.testing.assert_array_equal(panel.x[:, 0], R.astype(float) ** 2 * (R < 0.25))


@pytest.mark.parametrize("term", ["I(id == '1')", "I(s != 1)", "id.isin(['1'])"])
def test_text_is_not_compared_with_numbers(term):
    with pytest.raises(DataError, match="never equal"):
        build(DATA, f"y ~ {term}")


def with_labels(kind, labels):
    """The data, with the labels in a column `e` of some type."""
    labels, plain = list(labels), DATA.drop(columns=["s", "a"])
    dictionary = pa.array(labels).dictionary_encode()
    if kind == "Arrow dictionary":
        return pa.table(plain).append_column("e", dictionary)
    if kind == "Arrow dictionary in pandas":
        return plain.assign(e=pd.arrays.ArrowExtensionArray(dictionary))
    if kind == "polars Enum":
        return pl.from_pandas(plain).with_columns(
            e=pl.Series(labels, dtype=pl.Enum(sorted({*labels})))
        )
    return plain.assign(e=pd.Series(labels, dtype=kind))


LABEL_TYPES = pytest.mark.parametrize(
    "kind",
    [object, "string", "category", "Arrow dictionary", "Arrow dictionary in pandas", "polars Enum"],
)


@LABEL_TYPES
@pytest.mark.parametrize(
    "term",
    [
        "I(e == 'south ')",
        "I(e == 'south')",
        "I(1 - (e != wanted))",
        "e.isin([' south'])",
        "e.isin(np.array(['south ']))",
        "I(e.map(pd.Series({'south ': 1, 'east': 0, 'north': 0})).astype(float))",
        "I(e.map({'south ': 1, 'east': 0, 'north': 0}).astype(float))",
    ],
)
def test_labels_are_read_alike_in_the_data_and_the_formula(kind, term):
    labels = S.fillna(" ").mask((S == "south") & (ID > 3), "south ")
    panel = build(with_labels(kind, labels), f"y ~ {term}", context={"wanted": "south "})
    np.testing.assert_array_equal(panel.x[:, 0], where_known(S == "south", S))


@LABEL_TYPES
def test_padded_labels_name_a_base_level(kind):
    data = with_labels(kind, S.fillna("") + " ")
    for term in ("C(e, Treatment('south '))", "C(e, levels=['south ', 'east ', 'north '])"):
        expected = [where_known(level == S, S) for level in ("east", "north")]
        np.testing.assert_array_equal(build(data, f"y ~ {term}").x.T, expected)


@LABEL_TYPES
def test_a_blank_label_in_the_outcome_is_a_gap(kind):
    labels = DATA.y.map({0: "idle", 1: "employed"}).mask(DATA.index == 3, "")
    panel = build(with_labels(kind, labels), "I(e == 'employed') ~ x1 + x2")
    assert_same(panel, build(DATA.drop(3)))


@LABEL_TYPES
@pytest.mark.parametrize("term", ["e", "C(e)", "I(e == 'north')"])
def test_statas_missing_codes_are_missing(kind, term):
    labels = S.fillna(ID.map(lambda i: ".a" if i % 2 else ".z"))
    with pytest.warns(DataWarning, match=r"In e, '\.a', '\.z' was read as a missing value"):
        panel = build(with_labels(kind, labels), f"y ~ {term}")
    np.testing.assert_array_equal(panel.x[:, 0], where_known(S == "north", S))


def test_sas_missing_codes_and_invisible_padding():
    labels = ("\ufeff" + S + "\0").mask(ID > 6, S).fillna(".A")
    with pytest.warns(DataWarning, match=r"'\.A' was read as a missing value"):
        assert_same(build(DATA.assign(s=labels), "y ~ s"), build(DATA, "y ~ s"))


@LABEL_TYPES
def test_the_lag_of_labels_gives_dummies(kind):
    panel = build(with_labels(kind, S.fillna("")), "y ~ lag(e)")
    assert panel.names == ("lag(e)[T.north]", "lag(e)[T.south]")
    expected = [before(where_known(level == S, S)) for level in ("north", "south")]
    np.testing.assert_array_equal(panel.x.T, expected)


def test_ordered_labels_keep_their_order_without_the_blanks():
    size = pd.Categorical(S.fillna(""), ["south", "", "north", "west", "east"], ordered=True)
    panel = build(DATA.assign(size=size), "y ~ I(lag(size) < 'west')")
    np.testing.assert_array_equal(panel.x[:, 0], before(where_known(S != "east", S)))


@pytest.mark.parametrize(
    "term",
    [
        "lag(y, 3)",
        "lag(y):x1",
        "y:x1",
        "diff(y)",
        "C(lag(y, 2))",
        "I(lag(y) * x1)",
        "I(y.groupby(id).cumsum())",
        "I(y.groupby(year).transform('mean'))",
        "np.where(lag(Q('y')) == 1, x1, x2)",
        "lag(copy, 5):x1",
        "lag(table.y, 5)",
        "I(table.groupby('id').y.shift(5))",
        "history(x1)",
        "earlier:x1",
        "I(earlier * x1)",
    ],
)
@pytest.mark.parametrize("lag_terms", [False, True])
def test_a_term_computed_from_the_outcome_is_refused(term, lag_terms):
    def history(x):
        return x * DATA.groupby("id").y.shift(5)

    context = {"table": DATA, "copy": DATA.y.to_numpy(), "history": history}
    term = "lag(y) * x1" if lag_terms and term == "lag(y):x1" else term
    data = DATA.assign(earlier=before(DATA.y))
    with pytest.raises(DataError, match="must be strictly exogenous"):
        build(data, f"y ~ x2 + {term}", context=context, lag_terms=lag_terms)


@pytest.mark.parametrize("left", ["I(x1 > 0)", "I(x1.where(id > 1) > 0)", "I(diff(x1) > 0)"])
def test_so_is_one_computed_from_what_the_outcome_recodes(left):
    with pytest.raises(DataError, match="must be strictly exogenous"):
        build(DATA, f"{left} ~ x2 + lag(x1, 2)")


def test_a_column_that_only_selects_the_outcomes_rows_is_a_regressor_like_any():
    assert_same(build(DATA, "I(y.where(x1 > -1)) ~ x1 + x2"), build(DATA[X1 > -1]))


def test_one_of_several_columns_behind_the_outcome_warns():
    with pytest.warns(DataWarning, match="x2 is strictly exogenous"):
        build(DATA, "I(x1 > x2) ~ lag(x2)")
    with pytest.raises(DataError, match="computed from the outcome"):
        build(DATA, "I(x1 > x2) ~ lag(x1 - x2)")


@pytest.mark.parametrize("periods", [3, 4, -1])
def test_a_further_lag_or_a_lead_made_beforehand_is_found(periods):
    data = clean(n=40)
    with pytest.raises(DataError, match=r"z is the (lagged outcome|outcome's lead)"):
        build(data.assign(z=data.groupby("id").y.shift(periods)), "y ~ x1 + z")
