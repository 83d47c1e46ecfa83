"""Simulated panels with a known truth, and Monte Carlo studies of estimators on them."""

from twosms.simulate.design import Design
from twosms.simulate.estimator import Estimator
from twosms.simulate.paper import paper_design
from twosms.simulate.runner import monte_carlo, run_replications
from twosms.simulate.statistics import summarize

__all__ = ["Design", "Estimator", "monte_carlo", "paper_design", "run_replications", "summarize"]
