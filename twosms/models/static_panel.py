"""Manski's (1987) maximum score estimator for static panels."""

from twosms._core import TermKind
from twosms.models.base import PanelModel
from twosms.models.one_step import StaticModel
from twosms.models.rows import Rows
from twosms.models.sample import Sample
from twosms.models.terms import informative_terms


class StaticPanelMaxScore(PanelModel, StaticModel):
    """Estimates y_it = 1[x_it'β + α_i − ε_it > 0] from every two periods whose outcomes differ.

    It needs two periods, a continuous regressor, and errors whose law is the same in every period.
    """

    _title = "Static panel maximum score"

    def _sample(self) -> Sample:
        panel, pairs = informative_terms(self._panel, TermKind.static_pair, self._max_terms)
        return Sample(panel, Rows.of(pairs.rows, pairs.entity))
