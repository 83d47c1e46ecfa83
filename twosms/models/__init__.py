"""The estimators, one a file, and the parts that they are built from.

base, settings, normalization        a model's data and the arguments of its fit
terms, collinear, rows, sample       a panel → weighted rows
direction, gamma                     rows → estimates
intervals                            estimates → bootstrap draws
profiles, report                     estimates → results
two_step_base, one_step, hk_base     what the estimators of one family share
"""

from twosms.models.cross_section import MaxScore
from twosms.models.hk_logit import HKLogit
from twosms.models.hk_max_score import HKMaxScore
from twosms.models.smoothed import SmoothedTwoStepMaxScore
from twosms.models.static_panel import StaticPanelMaxScore
from twosms.models.two_step import TwoStepMaxScore

__all__ = [
    "HKLogit",
    "HKMaxScore",
    "MaxScore",
    "SmoothedTwoStepMaxScore",
    "StaticPanelMaxScore",
    "TwoStepMaxScore",
]
