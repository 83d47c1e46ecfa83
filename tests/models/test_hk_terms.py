"""What the models of Honoré and Kyriazidou make of period dummies, rare levels and no regressor."""

import math

import numpy as np
import pandas as pd
import pytest

import twosms
from twosms import DataError

pytestmark = pytest.mark.filterwarnings("ignore::twosms.TwosmsWarning")
UNION = twosms.datasets.load_union()
DUMMIES = pd.get_dummies(UNION.year, prefix="d", drop_first=True)


def fit(estimator, formula, data=UNION):
    return estimator.from_formula(formula, data, entity="nr", time="year").fit(rng=0)


def test_without_regressors_four_periods_give_chamberlains_closed_form():
    data = UNION[UNION.year < 1984]
    counts = data.groupby("nr").union.agg(lambda y: "".join(map(str, y))).value_counts()
    runs, alternations = counts["0011"] + counts["1100"], counts["0101"] + counts["1010"]
    result = fit(twosms.HKLogit, "union ~ 1", data)
    assert result.params.to_dict() == {"union.L1": pytest.approx(math.log(runs / alternations))}
    expected = math.sqrt(1 / runs + 1 / alternations)
    assert result.std_errors["union.L1"] == pytest.approx(expected, rel=0.1)
    assert result.bandwidth is None
    arrays = twosms.HKLogit(data.union, None, entity=data.nr, time=data.year).fit()
    assert arrays.params.equals(result.params)


@pytest.mark.parametrize("estimator", [twosms.HKLogit, twosms.HKMaxScore])
@pytest.mark.parametrize(
    ("effects", "named"),
    [
        ("C(year)", r"C\(year\)"),
        ("C(year, Sum)", r"C\(year, Sum\)"),
        (" + ".join(DUMMIES), "d_1981"),
    ],
)
def test_period_dummies_are_refused_and_sent_to_the_dynamic_logit(estimator, effects, named):
    formula, data = f"union ~ married + {effects}", UNION.join(DUMMIES)
    with pytest.raises(DataError, match=f"agree on {named}.*use DynamicLogit"):
        fit(estimator, formula, data)
    assert fit(twosms.DynamicLogit, formula, data).params["union.L1"] == pytest.approx(1.5, abs=0.1)


@pytest.mark.parametrize("term", ["I(year > 1983)", "I(year == 1983)", "C(year // 3)"])
def test_dummies_on_which_some_periods_agree_are_kept(term):
    names = fit(twosms.HKLogit, f"union ~ married + {term}").params.index
    assert names[1].startswith(term)


@pytest.mark.parametrize("estimator", [twosms.HKLogit, twosms.DynamicLogit])
def test_a_rare_base_level_that_separates_is_named(estimator):
    data = twosms.simulate.paper_design(1).sample(1500, rng=0)
    data = data.rename(columns={"id": "nr", "time": "year"})
    data["g"] = np.random.default_rng(0).choice(["b", "c", "d"], len(data))
    histories = data.groupby("nr").y.transform(lambda y: "".join(map(str, y)))
    rare = data.nr.isin(data.nr[histories.str.startswith("0100")].unique()[:2])
    data.loc[rare, "g"] = np.where(data.year[rare] == 1, "a", "b")
    with pytest.raises(DataError, match=r"base level 'a' of g \(in only 2 .*merge rare") as caught:
        fit(estimator, "y ~ g", data)
    assert "g[T." not in str(caught.value)
    merged = fit(estimator, "y ~ g", data.assign(g=data.g.replace("a", "b")))
    assert np.isfinite(merged.std_errors).all()
