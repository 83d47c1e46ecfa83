import numpy as np
import pytest
from results.handmade import logit, result, with_lag_draws

import twosms

maketables = pytest.importorskip("maketables")


def cells(results, **options):
    return maketables.ETable(results, **options).df.droplevel(0)


def test_tables_show_our_intervals_and_not_normal_ones():
    fit = with_lag_draws(np.random.default_rng(0).exponential(size=399))
    low, high = fit.conf_int().loc["buy.L1"]
    table = cells([fit], coef_fmt="b:.3f* [ci95l:.3f, ci95u:.3f]")
    assert table.loc["buy.L1"].item() == f"0.100*** [{low:.3f}, {high:.3f}]"
    assert not hasattr(fit, "bse")


def test_the_default_table_has_the_outcome_and_the_sample():
    table = cells([result(), logit(), result(intervals=None)])
    assert set(table.columns.get_level_values(0)) == {"buy"}
    assert table.loc["Observations"].tolist() == ["12,500"] * 3
    assert table.loc["Pairs of periods"].tolist() == ["350"] * 3
    assert table.loc["Individual effects"].tolist() == ["x"] * 3
    assert "(0.200)" in table.loc["income"].iloc[1]


def test_other_statistics_can_be_asked_for():
    table = cells([result()], model_stats=["bandwidth", "se_type", "r2"])
    assert table.iloc[-3:, 0].tolist() == ["1.200", "reshaped bootstrap", "-"]


def test_the_normalised_coefficient_earns_no_stars():
    assert "*" not in cells([result().renormalize("price")]).loc["price"].item()


@pytest.mark.parametrize(
    ("form", "cell"),
    [("[ci95l:.1f, ci95u:.1f]", "[1.0, inf]"), ("[ci95l, ci95u]", "[1, inf]"), ("ci90u:d", "inf")],
)
def test_an_infinite_interval_is_shown(form, cell):
    assert cells([with_lag_draws([1.0, np.inf] * 50)], coef_fmt=form).loc["buy.L1"].item() == cell


def test_t_is_the_statistic_behind_the_p_value():
    table = cells([logit(), logit().renormalize(True), result()], coef_fmt="t:.2f")
    assert table.loc["income"].tolist() == ["15.00", "15.00", "-"]


@pytest.mark.parametrize("order", [1, -1])
def test_statistics_keep_their_labels_beside_another_packages_model(order):
    from statsmodels.formula.api import ols

    other = ols("union ~ married", twosms.datasets.load_union()).fit()
    table = cells([other, result()][::order])
    assert table.loc["Individuals"].tolist() == ["-", "2,500"][::order]
    assert table.loc["Pairs of periods"].tolist() == ["-", "350"][::order]
    assert not [label for label in table.index if "_" in label]


def test_names_stay_text():
    fit = result(outcome="a_b", names=("<i>x</i>:k_1", "C(g)[T.5%]", "a_b.L1"))
    page = maketables.ETable([fit]).make(type="gt").as_raw_html()
    assert "&lt;i&gt;x" in page
    source = maketables.ETable([fit], labels=fit.latex_labels, cat_template="").make(type="tex")
    for escaped in (r"k\_1", r"T.5\%", r"{a\_b}", r"a\_b.L1"):
        assert escaped in source
