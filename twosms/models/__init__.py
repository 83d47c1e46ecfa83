"""The estimators, one a file. Each reads as its method: terms, estimate, intervals, results."""

from twosms.models.cross_section import MaxScore
from twosms.models.dynamic_logit import DynamicLogit
from twosms.models.hk_logit import HKLogit
from twosms.models.hk_max_score import HKMaxScore
from twosms.models.probit import RandomEffectsProbit
from twosms.models.smoothed import SmoothedTwoStepMaxScore
from twosms.models.static_panel import StaticPanelMaxScore
from twosms.models.two_step import TwoStepMaxScore

__all__ = [
    "DynamicLogit",
    "HKLogit",
    "HKMaxScore",
    "MaxScore",
    "RandomEffectsProbit",
    "SmoothedTwoStepMaxScore",
    "StaticPanelMaxScore",
    "TwoStepMaxScore",
]
