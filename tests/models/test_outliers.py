"""A few extreme values count as a few wrong signs, and no more."""

import numpy as np
import pytest
from samples import model_of, paper_panel

import twosms
from twosms.estimation.gamma import default_bandwidth

pytestmark = pytest.mark.filterwarnings("ignore::twosms.TwosmsWarning")

SCORES = [
    twosms.TwoStepMaxScore,
    twosms.SmoothedTwoStepMaxScore,
    twosms.StaticPanelMaxScore,
    twosms.MaxScore,
]


def with_codes(data, code):
    rows = np.random.default_rng(0).choice(len(data), len(data) // 400, replace=False)
    return data.assign(x1=data["x1"].mask(data.index.isin(rows), code))


@pytest.mark.parametrize("estimator", SCORES, ids=lambda cls: cls.__name__)
@pytest.mark.parametrize("design", [1, 3])
@pytest.mark.parametrize("code", [999, -1e15])
def test_a_code_for_unknown_acts_much_like_a_missing_value(estimator, design, code):
    data = paper_panel(design, n=2500)
    missing, coded = (
        model_of(estimator, with_codes(data, value)).fit(rng=0) for value in (np.nan, code)
    )
    assert coded.solution.certified
    assert ((coded.params - missing.params).abs() < 1.5 * missing.std_errors).all()
    np.testing.assert_allclose(coded.std_errors, missing.std_errors, rtol=0.3)
    if missing.bandwidth is not None:
        assert coded.bandwidth == pytest.approx(missing.bandwidth, rel=0.05)


def test_the_logit_cannot_shrug_them_off_and_says_so():
    data = paper_panel(n=2500)
    assert model_of(twosms.HKLogit, data).fit().diagnostics.warnings == ()
    with pytest.warns(twosms.DataWarning, match="x1 changes by an extreme amount"):
        model_of(twosms.HKLogit, with_codes(data, 999).drop(columns="x2")).fit()


def test_heavy_tails_without_extremes_keep_the_stated_bandwidth():
    rng = np.random.default_rng(0)
    gaps = rng.standard_t(4, 2000)
    assert default_bandwidth(gaps, np.ones(2000)) == pytest.approx(7 * gaps.std() * 2000**-0.3)
