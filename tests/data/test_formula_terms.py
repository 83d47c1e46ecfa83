"""Names, expressions and mistakes in formulas."""

import re
import unicodedata

import formulaic
import numpy as np
import pandas as pd
import pytest
from data.panels import assert_same, build, clean, with_value

import twosms
from twosms.data import caller_context, cross_section_from_formula
from twosms.errors import DataError, DataWarning, OptionError

pytestmark = pytest.mark.filterwarnings("error::twosms.errors.TwosmsWarning")
DATA = clean()
RNG = np.random.default_rng(0)
RICH = DATA.assign(
    region=pd.Categorical(RNG.choice(["east", "north", "south"], 84)), kids=RNG.integers(3, size=84)
)


CONTRASTS = [
    *("contr.treatment", "contr.treatment('north')", "contr.SAS", "contr.SAS('east')", "contr.sum"),
    *("contr.helmert", "contr.helmert(reverse=False, scale=True)", "contr.diff", "contr.poly"),
    *("contr.diff(backward=False)", "contr.poly(scores=[1, 2, 5])", "Treatment('south')", "Sum"),
    *("Helmert", "Diff", "Poly", "[[1, 0], [0, 2], [-1, -1]]", "{'a': [1, 0, -1], 'b': [0, 1, 0]}"),
    *("contr.custom([[1, 0], [0, 2], [-1, -1]], names=['a', 'b'])", "spans_intercept=False"),
    "levels=['south', 'east', 'north']",
]


@pytest.mark.parametrize(
    "right",
    [
        "x1 * x2",
        "(x1 + x2 + kids) ** 2",
        "np.exp(x1) + I(x2**2) + {x1/2} + Q('x2')",
        "log(kids + 1) + log2(kids + 1) + log10(kids + 1) + exp(x1) + exp2(x1)",
        "x1 * region",
        "x1 + x2:region",
        "region * C(kids) * x1",
        "region / x1 + C(kids) %in% region",
        "region * C(kids, contr.sum) - region:C(kids, contr.sum)",
        "center(x1) + scale(x2) + scale(x1, center=False, ddof=0) + standardize(x2)",
        "poly(x1, 3) + bs(x2, df=4) + bs(x1, knots=[0], degree=1)",
        "cr(x1, df=4) + cs(x2, df=3, constraints='center') + cc(x2, df=4)",
        "poly(x1, 2) * region",
        "hashed(kids, levels=2)",
        "C(kids, Treatment(2))",
        *(f"C(region, {contrasts}) * x1" for contrasts in CONTRASTS),
    ],
)
def test_terms_agree_with_formulaic(right):
    expected = formulaic.model_matrix(right, RICH).drop(columns="Intercept")
    panel = build(RICH, f"y ~ {right}")
    assert sorted(panel.names) == sorted(expected.columns)
    np.testing.assert_allclose(panel.x, expected[list(panel.names)], atol=1e-12)


@pytest.mark.parametrize(
    ("right", "first", "n_columns"),
    [
        ("region:C(kids)", "region[east]:C(kids)[0]", 9),
        ("bs(x1, df=4, include_intercept=True)", "bs(x1, df=4, include_intercept=True)[0]", 4),
        ("poly(x1, 2, raw=True)", "poly(x1, 2, raw=True)[1]", 2),
        ("I(x1 > 0) + C(kids * 1.0)", "I(x1 > 0)", 3),
    ],
)
def test_terms_that_are_named_otherwise_span_what_formulaics_do(right, first, n_columns):
    theirs = formulaic.model_matrix(right, RICH).to_numpy(dtype=float)
    panel = build(RICH, f"y ~ {right}")
    assert (panel.names[0], len(panel.names)) == (first, n_columns)
    ours = np.column_stack((panel.x, np.ones(84)))
    assert len({np.linalg.matrix_rank(x) for x in (ours, theirs, np.hstack((ours, theirs)))}) == 1


@pytest.mark.parametrize(
    ("right", "names"),
    [
        ("u:v", "u[a]:v[p] u[a]:v[q] u[b]:v[p] u[b]:v[q]"),
        ("u + u:v", "u[T.b] u[a]:v[T.q] u[b]:v[T.q]"),
        ("x1:u + x1:v", "x1:u[a] x1:u[b] x1:v[T.q]"),
        ("x1 + u:x1:v", "x1 u[a]:x1:v[p] u[a]:x1:v[q] u[b]:x1:v[p] u[b]:x1:v[q]"),
        ("u:v + u:w", "u[a]:v[p] u[a]:v[q] u[b]:v[p] u[b]:v[q] u[a]:w[T.__z] u[b]:w[T.__z]"),
        ("__w", "__w[T.__z]"),
    ],
)
def test_products_of_dummies_keep_their_released_names_and_order(right, names):
    data = DATA.assign(u=["a", "b"] * 42, v=["p", "q", "q"] * 28, w=["Z", "Z", "__z", "__z"] * 21)
    assert build(data.assign(__w=data.w), f"y ~ {right}").names == tuple(names.split())


def test_exp10_is_a_power_of_ten():
    np.testing.assert_allclose(build(DATA, "y ~ exp10(x1)").x[:, 0], 10**DATA.x1)


@pytest.mark.parametrize("library", ["formulaic.transforms", "patsy.builtins"])
def test_imported_namesakes_change_nothing(library):
    module = pytest.importorskip(library)
    context = {name: getattr(module, name, None) for name in ("C", "I", "Q", "Sum", "lag", "contr")}
    context = {name: value for name, value in context.items() if value}
    data = RICH.sample(frac=1, random_state=0)
    formula = "y ~ lag(x1) + C(kids) + C(region, contr.sum) + C(year, Sum) + I(Q('x2') > 0)"
    panel, expected = build(data, formula, context=context), build(RICH, formula)
    assert panel.names == expected.names
    assert_same(panel, expected)
    renamed = build(
        data, "y ~ dummies(kids) + m.C(year)", context={"dummies": module.C, "m": module}
    )
    assert_same(renamed, build(RICH, "y ~ C(kids) + C(year)"))


def test_removing_a_term_that_is_not_there_warns():
    with pytest.warns(DataWarning, match=r"- x2 removes a term that is not there.*I\(a - b\)"):
        build(DATA, "y ~ x1 - x2")
    assert build(DATA, "y ~ . - x2").names == build(DATA, "y ~ x1 + x2 - x2 - 1").names == ("x1",)


@pytest.mark.parametrize(
    "name", ["hh income", "größe", "a-b", "x:z", "2x", "1", "class", "it's <b>", "50% & $_#", "x"]
)
def test_awkward_names_are_shown_as_typed(name):
    data = DATA.rename(columns={"x1": name, "y": "in work?"})
    panel = build(data, f"`in work?` ~ `{name}` + I(`{name}` * 0 + x2)")
    assert (panel.outcome, panel.names[0]) == ("in work?", name)
    assert_same(panel, build(DATA))


def test_names_in_expressions_keep_their_backticks():
    data = DATA.rename(columns={"x1": "hh income"})
    assert build(data, "y ~ np.exp(`hh income`)").names == ("np.exp(`hh income`)",)
    assert_same(build(data, "y ~ Q('hh income') + x2"), build(DATA))


def test_a_dotted_name_in_an_expression_needs_backticks():
    with pytest.raises(DataError, match=r"Write `hh\.income` in backticks"):
        build(DATA.rename(columns={"x1": "hh.income"}), "y ~ np.exp(hh.income)")


def test_accents_match_in_either_encoding():
    data = DATA.rename(columns={"x1": unicodedata.normalize("NFD", "année"), "x2": "µg"})
    assert_same(build(data, "y ~ année + I(µg)"), build(DATA))


def test_a_column_may_share_a_functions_name():
    data = RICH.rename(columns={"x1": "C", "x2": "I"})
    assert_same(build(data, "y ~ I(C) + I + C(kids)"), build(RICH, "y ~ x1 + x2 + C(kids)"))


def test_a_dot_leaves_out_the_outcome_entity_and_time():
    assert build(DATA.rename(columns={"x2": "a b"}), "y ~ .").names == ("x1", "a b")


def test_a_formula_sees_the_callers_variables():
    def from_formula(formula):
        return build(DATA, formula, context=caller_context())

    def half(x):
        return x / 2

    two, outside, x1 = 2, DATA.x2.to_numpy(), "hidden by the column"  # noqa: F841
    assert_same(from_formula("y ~ half(x1 * two) + outside"), build(DATA))


def test_small_integers_do_not_overflow():
    age = (20 + DATA.index % 50).astype(np.int8)
    data = DATA.assign(age=age, same=age, a=True, b=True)
    np.testing.assert_array_equal(build(data, "y ~ age:same").x[:, 0], age.astype(int) ** 2)
    panel = build(data, "y ~ I(age**2) + I(a + b) + I(~a)")
    np.testing.assert_array_equal(panel.x[:, 0], age.astype(int) ** 2)
    assert panel.x[0, 1:].tolist() == [2, 0]


@pytest.mark.parametrize(
    "term",
    [
        "I(x1 > 0)",
        "np.where(x1 > 0, 1.0, 0.0)",
        "I(x2.fillna(0) > x1)",
        "C(x1 > 0)",
        "x1.between(0, 1)",
        "I(np.greater_equal(x1, 0).astype(float))",
        "np.where(x1 > 0, 'high', 'low')",
        "center(x1)",
        "poly(x1, 2)",
        "bs(x1, df=4)",
        "x1:x2",
    ],
)
def test_missing_stays_missing_in_its_own_row(term):
    panel = build(with_value(DATA, "x1", [5], np.nan), f"y ~ {term}")
    assert np.flatnonzero(np.isnan(panel.x).any(axis=1)).tolist() == [5]


@pytest.mark.parametrize("term", ["x1.fillna(0)", "x1.isna()", "np.where(np.isnan(x1), 0, x1 > 0)"])
def test_missing_values_can_be_filled_on_purpose(term):
    assert not np.isnan(build(with_value(DATA, "x1", [5], np.nan), f"y ~ {term}").x).any()


def test_the_log_of_a_negative_number_warns():
    with pytest.warns(DataWarning, match=f"undefined in {(DATA.x1 < 0).sum()} rows"):
        build(DATA, "y ~ np.log(x1)")


def test_lag_and_diff_follow_individuals_and_gaps():
    full = with_value(DATA, "x1", [10], np.nan)
    by_id = full.groupby("id").x1
    full = full.assign(a=by_id.shift(), b=by_id.diff(), c=by_id.shift(2))
    expected = build(full.drop(10), "y ~ a + b + c")
    shuffled = DATA.drop(10).sample(frac=1, random_state=0)
    assert_same(build(shuffled, "y ~ lag(x1) + diff(x1) + lag(x1, 2)"), expected)
    assert np.isnan(build(DATA, "y ~ I(lag(x1) > 0)").x).sum() == 12


@pytest.mark.parametrize(
    ("formula", "error", "message"),
    [
        ("y ~ x1 + xx2", DataError, "no column 'xx2'. Did you mean 'x2'"),
        ("y ~ np.log(X1)", DataError, "no column 'X1'. Did you mean 'x1'"),
        ("Y ~ x1", DataError, "no column 'Y'. Did you mean 'y'"),
        ("y ~ scale", DataError, "no column 'scale'"),
        ("y ~ ln(x1)", DataError, "ln.., which is not defined"),
        ("y ~ np.nope(x1)", DataError, "cannot be computed"),
        ("y ~ x1.mean()", DataError, "must be an array"),
        ("y ~ x1.sort_values()", DataError, "different orders"),
        ("y ~ x1.diff()", DataError, "across individuals"),
        ("y ~ C(id, levels=[1, 2])", DataError, "lacks 3"),
        ("y ~ C(id, Treatment(99))", DataError, "contrasts"),
        ("y ~ lag(x1, -1)", OptionError, "lag"),
        ("y ~ x1 + x1**2", OptionError, r"I\(x1\*\*2\)"),
        ("y ~ (np.exp(x1))**2", OptionError, r"I\(np.exp\(x1\)\*\*2\)"),
        ("y ~ x1 * x1", OptionError, r"I\(x1\*\*2\)"),
        ("y ~ I(x1^2)", DataError, r"Write \*\*"),
        ("y ~ I(x1 / (10^3))", DataError, r"Write \*\*"),
        ("y ~ I(id == 1 & year == 2001)", DataError, "each comparison in brackets"),
        ("y ~ I(x1 > 0 and x2 > 0)", DataError, "in place of and"),
        ("y ~ I(0 < x1 < 1)", DataError, "between"),
        ("y ~ np.maximum(x1, x2, id)", DataError, "3 arguments, and it takes 2"),
        ("y ~ sqrt(id)", DataError, r"Write np\.sqrt"),
        ("y ~ I(x1 == np.nan)", DataError, r"x\.isna"),
        ("y ~ x1 | id", OptionError, r"effects of id are implied\. Write 'y ~ x1'\.$"),
        ("y ~ x1 + offset(x2)", DataError, "Offsets are not offered"),
        ("y ~ factor(year)", DataError, r"Write C\(\)"),
        ("y ~ 2:x1", OptionError, "constant 2"),
        ("y ~ hh income", OptionError, "backticks"),
        ("y ~ (x1", OptionError, "cannot be read"),
        ("y ~ 1", OptionError, "needs a regressor"),
        ("x1 + x2", OptionError, "one outcome"),
        ("y + x1 ~ x2", OptionError, "one outcome"),
        ("", OptionError, "formula"),
        (None, OptionError, "must be text"),
    ],
)
def test_mistakes_are_named(formula, error, message):
    with pytest.raises(error, match=message):
        build(DATA, formula)


def test_an_unknown_entity_column_lists_near_matches():
    with pytest.raises(DataError, match=r"no column 'yaer'\. Did you mean 'year'"):
        build(DATA, time="yaer")


def test_a_column_that_is_there_twice_is_refused():
    with pytest.raises(DataError, match="several columns named 'x1'"):
        build(pd.concat([DATA, DATA[["x1"]]], axis=1))


def test_the_advice_on_fixed_effects_after_a_bar_keeps_the_period_effects():
    data = clean(n=300).rename(columns={"x1": "a|b"})
    with pytest.raises(OptionError, match=r"id are implied.*DynamicLogit") as refusal:
        build(data, "y ~ `a|b` + I((x2 > 0) | (x2 < -1)) | id + year")
    advised = re.search("Write '(.*)'", str(refusal.value))[1]
    model = twosms.DynamicLogit.from_formula(advised, data, entity="id", time="year")
    assert model._panel.names[0] == "a|b"
    assert model._panel.names[2:] == tuple(f"C(year)[T.{year}]" for year in range(2002, 2008))


@pytest.mark.parametrize("n", [12, 1100])
@pytest.mark.parametrize("term", ["C(id)", "C(-id)"])
def test_dummies_for_the_individuals_are_left_out_with_one_warning(term, n):
    with pytest.warns(DataWarning, match="fixed effects are implied") as caught:
        panel = build(clean(n), f"y ~ x1 + {term} + x2")
    assert len(caught) == 1
    assert_same(panel, build(clean(n)))


CODED = clean(n=40).assign(q=lambda d: (d.y + 1).mask(d.index % 11 == 0, -9))


def test_a_code_that_falls_into_a_class_warns_and_the_advice_makes_it_missing():
    for formula in ("I(q == 2) ~ x1", "I(x2 > 0) ~ x1 + I(q == 2)"):
        with pytest.warns(DataWarning, match=r"q is -9 in 26 rows.*mask\(data\['q'\] <= -9\)"):
            build(CODED, formula)
    with pytest.warns(DataWarning, match="q is -9 in 26 rows"):
        cross_section_from_formula("I(q == 2) ~ x1", CODED)
    masked = CODED.assign(q=CODED.q.mask(CODED.q <= -9))
    assert_same(build(masked, "I(q == 2) ~ x1 + x2"), build(CODED[CODED.q > 0]))


@pytest.mark.parametrize("term", ["I(q == -9)", "C(q)", "I(q.where(q > 0) == 2)"])
def test_a_code_that_has_its_own_class_or_is_made_missing_does_not_warn(term):
    assert build(CODED, f"I(x2 > 0) ~ x1 + {term}").x.shape[0] == len(CODED)
