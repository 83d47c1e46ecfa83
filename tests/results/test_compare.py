import pickle
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from results.handmade import logit, record, result, with_lag_draws

import twosms
from twosms.errors import OptionError
from twosms.results import Diagnostics, Results, compare

pytestmark = pytest.mark.filterwarnings("ignore:The data reject the model")


def words(report):
    return " ".join(str(report).split())


def test_results_are_put_on_one_scale():
    table = compare({"score": result(), "logit": logit()}, normalize="price", level=0.9).tidy()
    assert table.index.names == ["model", "coefficient"]
    np.testing.assert_allclose(table["estimate"], [0.75, -1, 0.125] * 2)
    np.testing.assert_allclose(table.loc["logit"], logit().renormalize("price").tidy(0.9))


def test_the_default_scale_is_a_name_in_use_or_else_unit_norm():
    assert "income 0.6000 0.6000" in words(compare([logit(), result()]))
    assert "income 0.7500 0.7500" in words(compare([logit(), result().renormalize("price")]))


def test_intervals_go_under_the_estimates():
    low, high = result().conf_int().loc["income"]
    text = words(compare([result(), result(intervals=None)]))
    assert f"income 0.6000 0.6000 [{low:.4f}, {high:.4f}] price" in text
    assert "95% intervals: reshaped bootstrap in (1)." in text


def test_different_regressors_line_up_with_the_lag_last():
    other = result(names=("price", "size", "buy.L1"))
    text = words(compare([result(), other]))
    assert text.index("income") < text.index("size") < text.index("buy.L1")
    assert "the coefficient on price has size one" in text  # the one that they share
    assert "different scales" not in text
    assert "different scales" in words(compare([result(), other], True))
    assert "different scales" in words(compare([result(), result(names=("a", "b", "buy.L1"))]))


def test_a_shared_warning_is_given_once():
    warned = result(diagnostics=Diagnostics(warnings=("Trouble.",)))
    text = words(compare([warned, logit(), warned]))
    assert text.count("Trouble.") == 1
    assert "(1), (3): Trouble." in text


def test_a_note_on_the_draws_names_its_column():
    noted = result(intervals=replace(record().intervals, notes=("Fewer were picked.",)))
    assert "(2): Fewer were picked." in words(compare([result(), noted]))


def test_the_result_that_lacks_the_regressor_is_named():
    with pytest.raises(OptionError, match=r"Result \(2\).*'income'"):
        compare([result(), result(names=("price", "size", "buy.L1"))], "income")


@pytest.mark.parametrize("results", [[], {}, result(), [result(), "x"], None])
def test_anything_but_results_is_refused(results):
    with pytest.raises(OptionError, match="list or a dict of fitted results"):
        compare(results)


@cache
def union_logit(formula):
    data = twosms.datasets.load_union()
    return twosms.DynamicLogit.from_formula(formula, data, entity="nr", time="year").fit()


def test_state_dependence_comes_after_its_interactions():
    fits = [union_logit("union ~ lwage"), union_logit("union ~ lwage + lag(union):married")]
    text = str(compare(fits, normalize=False))
    assert text.index("\nunion.L1:married ") < text.index("\nunion.L1 ")


def test_results_without_a_common_scale_are_told_why():
    bare = union_logit("union ~ 1")
    assert "Normalisation: none" in str(compare([bare, logit()]))
    with pytest.raises(OptionError, match="no common scale: one has no regressor"):
        compare([result(), bare])
    with pytest.raises(OptionError, match="already normalised"):
        compare([logit().renormalize(True)], normalize=False)


def test_no_column_is_lost_to_a_heading_that_reads_the_same():
    with pytest.raises(OptionError, match="read the same"):
        compare({1: result(), "1": logit()})


def estimates(table, name):
    return table.tidy()["estimate"].xs(name, level="coefficient").tolist()


def test_logits_with_different_regressors_keep_their_own_scale():
    fits = [union_logit("union ~ married"), union_logit("union ~ married + C(year)")]
    assert estimates(compare(fits), "union.L1") == [fit.params["union.L1"] for fit in fits]
    assert "Normalisation: none." in words(compare(fits))


def test_logits_with_the_same_regressors_keep_the_unit_norm_and_point_to_their_own():
    fits = [logit(), logit((6.0, 8.0, 3.0))]
    assert estimates(compare(fits), "buy.L1") == pytest.approx([0.1, 0.3])
    assert "pass normalize=False" in words(compare(fits))
    assert estimates(compare(fits, normalize=False), "buy.L1") == [0.5, 3.0]
    assert "normalize=False" not in words(compare([logit(), result()]))


def test_a_probit_beside_a_logit_keeps_its_scale_with_a_note():
    probit = Results(replace(logit((1.5, -2.0, 0.3))._record, own_scale="probit"))
    assert estimates(compare([logit(), probit]), "buy.L1") == [0.5, 0.3]
    assert "logit and probit scales differ" in words(compare([logit(), probit]))
    assert "scales differ" not in words(compare([probit, probit]))


def test_beside_a_score_the_norm_is_that_of_the_shared_regressors():
    data = twosms.datasets.load_union()
    model = twosms.TwoStepMaxScore.from_formula(
        "union ~ lwage + married + hours", data, entity="nr", time="year"
    )
    with pytest.warns(twosms.IdentificationWarning):
        score = model.fit(twosms.OrdinaryBootstrap(39), rng=0)
    fits = [score, union_logit("union ~ C(year) + married + lwage")]
    table = compare(fits)
    for label, fit in zip(("(1)", "(2)"), fits, strict=True):
        size = np.hypot(*fit.params[["lwage", "married"]])
        np.testing.assert_allclose(table.tidy().loc[label, "estimate"], fit.params / size)
        assert table.tidy().loc[label].loc["lwage", ["lower", "upper"]].abs().max() <= 1
    draws = score.draws["married"] / np.hypot(score.draws["lwage"], score.draws["married"])
    assert table.tidy().loc[("(1)", "married"), "lower"] == pytest.approx(draws.quantile(0.025))
    assert "shared regressors, lwage and married, have unit norm" in words(table)
    assert pickle.loads(pickle.dumps(table)).tidy().equals(table.tidy())


def shown(table):
    return table.tidy().index.get_level_values("coefficient").unique().tolist()


def test_keep_and_drop_take_names_and_terms():
    fit = union_logit("union ~ married + C(year)")
    table = compare([fit], False, drop=["C(year)"])
    assert shown(table) == ["married", "union.L1"]
    for text in (table.as_text(), table.as_html(), table.as_latex()):
        assert "T.198" not in text
        assert "not shown: C(year)." in text
    table = compare([fit], False, keep=["union.L1", "C(year)", "married"], drop="C(year)[T.1983]")
    years = [name for name in fit.params.index if "year" in name and "1983" not in name]
    assert shown(table) == ["union.L1", *years, "married"]
    assert str(table).index("\nunion.L1") < str(table).index("\nmarried")
    assert table.tidy().loc[("(1)", "married"), "estimate"] == fit.params["married"]


def test_a_term_may_be_spelled_as_in_the_formula():
    fit = logit(names=("I(x ** 2)", "C(g)[T.(0, 5]]:w", "buy.L1"))
    assert shown(compare([fit], False, drop=["I(x**2)", "C(g):w"])) == ["buy.L1"]
    assert shown(compare([fit], False, keep="lag(buy)")) == ["buy.L1"]


def test_labels_are_text_and_reach_the_remarks():
    labels = {"buy.L1": "<b>Last_time</b> 5%", "buy": "Purchase", "C(g)": "Region", "unused": "x"}
    fit = with_lag_draws([0.5, np.inf] * 50)
    table = compare(
        [result(names=("C(g)[T.b]", "price", "buy.L1"), draws=fit.draws.to_numpy())], labels=labels
    )
    assert "buy" not in str(table)
    assert "Region: b 0.6000" in words(table)
    assert "<b>Last_time</b> 5% is positive" in words(table)
    assert "&lt;b&gt;Last_time" in table.as_html()
    assert r"$<$b$>$Last\_time$<$/b$>$ 5\% &" in table.as_latex()


def test_digits_and_stars():
    fit = logit((0.35, -0.6, 1.456))  # z = 1.75, 2.0 and 2.9
    table = compare([fit], False, digits=2, stars=True)
    assert "income 0.35* [-0.04, 0.74] price -0.60** [-1.19, -0.01] buy.L1 1.46***" in words(table)
    assert "$1.46^{***}$" in table.as_latex()
    assert ">1.46***<" in table.as_html()
    assert "*** p < 0.01" in words(table)
    assert "*" not in str(compare([fit], False))
    assert "price -1 fixed" in words(compare([logit()], "price", digits=0, stars=True))


def test_draws_earn_no_more_stars_than_they_can_resolve():
    for count, stars in ((29, "*"), (99, "**"), (399, "***")):
        table = compare([with_lag_draws(np.linspace(0.05, 0.2, count))], digits=1, stars=True)
        assert f"buy.L1 0.1{stars} " in words(table)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"keep": ["incme"]}, "Did you mean 'income'"),
        ({"drop": 3}, "must list coefficients"),
        ({"keep": "price", "drop": "price"}, "no coefficient to show"),
        ({"labels": ["a"]}, "must be a dict"),
        ({"digits": -1}, "at least 0"),
        ({"stars": "yes"}, "True or False"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(OptionError, match=message):
        compare([result()], **options)


def test_labels_serve_products():
    fit = logit(names=("C(g)[T.a:b]:age", "size:weight", "buy.L1"))
    text = words(compare([fit], False, labels={"C(g)": "Region", "age": "Age"}))
    assert "Region: a:b x Age 3.0000" in text
    assert "size:weight" in text


def test_the_table_counts_the_individuals_that_an_estimate_rests_on():
    fit = union_logit("union ~ married")
    later = twosms.datasets.load_union().query("year > 1980")
    switchers = later.groupby("nr")["union"].nunique().eq(2).sum()
    assert f"Individuals 545 Individuals in use {switchers} " in words(compare([fit]))


def test_effects_take_the_same_drop_as_their_fits():
    effects = union_logit("union ~ married + C(year)").average_effects()
    assert shown(compare([effects], drop="C(year)")) == ["married", "union.L1"]


def test_latex_can_leave_the_caption_to_the_user():
    table = compare([logit()], False)
    bare = table.as_latex(notes=False).splitlines()
    assert (bare[1], bare[-2]) == (r"\begin{tabular}{lc}", r"\end{tabular}")
    assert "\n".join(bare[1:-1]) in table.as_latex()
