from dataclasses import replace

import numpy as np
import pytest
from results.handmade import logit, record, result

import twosms
from twosms.errors import OptionError
from twosms.results import Diagnostics, compare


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
    assert "different scales" in text
    assert "different scales" not in words(compare([result(), other], "price"))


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
