"""Every way of fitting that the studies use, by name.

A name is a point estimator, such as "two_step", with an interval method after a plus sign if
there is one, as in "two_step+m_out_of_n".
"""

import math
from functools import partial

from evolved import EvolvedTwoStep

import twosms
from twosms.simulate import Estimator


def estimator(method: str, n: int) -> Estimator:
    """What a name stands for in samples of n individuals."""
    point, _, intervals = method.partition("+")
    base = _point_estimators(n)[point]
    return Estimator(base.model, **base.options, inference=_inference(intervals))


def point_part(method: str) -> str:
    return method.partition("+")[0]


def _point_estimators(n: int) -> dict[str, Estimator]:
    h = n**-0.25 * math.log(n)
    as_published = partial(Estimator, twosms.TwoStepMaxScore, terms="adjacent", bandwidth=h)
    return {
        "two_step": Estimator(twosms.TwoStepMaxScore),
        "smoothed": Estimator(twosms.SmoothedTwoStepMaxScore),
        "two_step_equal_lags": Estimator(twosms.TwoStepMaxScore, pairs="equal_lags"),
        "smoothed_equal_lags": Estimator(twosms.SmoothedTwoStepMaxScore, pairs="equal_lags"),
        "max_score": Estimator(twosms.MaxScore),
        "static_max_score": Estimator(twosms.StaticPanelMaxScore),
        "hk_logit": Estimator(twosms.HKLogit),
        "hk_logit_own_scale": Estimator(twosms.HKLogit, normalize=False),
        "hk_logit_unnarrowed": Estimator(twosms.HKLogit, bandwidth=3 * n ** (-1 / 6)),
        "hk_max_score": Estimator(twosms.HKMaxScore),
        "hk_max_score_de": Estimator(twosms.HKMaxScore, solver="de"),
        "max_score_de": Estimator(twosms.MaxScore, solver="de"),
        "hk_logit_dummy": Estimator(partial(twosms.HKLogit, discrete=["x2"]), normalize=False),
        "hk_max_score_dummy": Estimator(partial(twosms.HKMaxScore, discrete=["x2"])),
        "dynamic_logit": Estimator(twosms.DynamicLogit, normalize=False),
        "dynamic_logit_ratios": Estimator(twosms.DynamicLogit, normalize="x1"),
        "two_step_ratios": Estimator(twosms.TwoStepMaxScore, normalize="x1"),
        "smoothed_ratios": Estimator(twosms.SmoothedTwoStepMaxScore, normalize="x1"),
        "paper_two_step": as_published(),
        "paper_half_bandwidth": as_published(bandwidth=h / 2),
        "paper_evolved": Estimator(EvolvedTwoStep, bandwidth=h),
        "paper_box": as_published(normalize="x1", bounds=(-3, 3)),
        "paper_small_box": as_published(normalize="x1", bounds=(-2.5, 2.5)),
        "paper_large_box": as_published(normalize="x1", bounds=(-3.5, 3.5)),
        "paper_hk_logit": Estimator(twosms.HKLogit, terms="adjacent"),
        "paper_hk_max_score": Estimator(twosms.HKMaxScore, terms="adjacent"),
    }


def _inference(intervals: str) -> object:
    if intervals.startswith("c="):
        return twosms.NumericalBootstrap(c=float(intervals.removeprefix("c=")))
    return intervals or None
