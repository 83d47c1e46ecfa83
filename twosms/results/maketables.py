"""The attributes through which the maketables package reads a result.

There is no `bse`, here or on Results: maketables would take the result for one of statsmodels and
swap in normal intervals.
"""

from typing import Any

import numpy as np
import pandas as pd

from twosms._util.typing import FloatArray
from twosms.inference.covariance import Covariance
from twosms.results.record import Record
from twosms.tables import latex

_LABELS = {
    "n_entities": "Individuals",
    "n_pairs": "Pairs of periods",
    "n_blocks": "Informative blocks",
    "n_matched": "Matched terms",
    "share_right": "Share correctly predicted",
    "bandwidth": "Bandwidth",
    "estimator": "Estimator",
    "se_type": "Intervals",
}


class _OpenEnd(float):
    """An infinity that survives `round`, which maketables calls on a number without a format."""

    def __round__(self, ndigits: Any = None) -> Any:
        return self


class MaketablesPlugin:
    """The part of Results that `maketables.ETable` uses."""

    _record: Record

    @property
    def latex_labels(self) -> dict[str, str]:
        """Names escaped for LaTeX, which maketables does not do by itself.

        Use as `ETable(results, labels=result.latex_labels, cat_template="")`.
        """
        names = (self._record.outcome, *self._record.names)
        parts = [part for name in names for part in (name, *name.split(":"))]  # of interactions
        return {part: latex.escape(part) for part in parts}

    @property
    def __maketables_coef_table__(self) -> pd.DataFrame:
        record = self._record
        values = np.column_stack(
            [record.shown_table(0.95), record.shown_ends(0.90), _t_statistics(record)]
        )
        values[record.fixed(0.95), 1:] = np.nan  # a normalisation earns no stars
        values[np.isinf(values[:, 1]), 1] = np.nan
        columns = ["b", "se", "p", "ci95l", "ci95u", "ci90l", "ci90u", "t"]
        table = pd.DataFrame(values, pd.Index(record.names, name="Coefficient"), columns)
        for name in [name for name in columns if np.isinf(table[name]).any()]:
            ends = [_OpenEnd(end) if np.isinf(end) else end for end in table[name]]
            table[name] = pd.Series(ends, table.index, dtype=object)
        return table

    def __maketables_stat__(self, key: str) -> object:
        """A statistic answers to its key, and to its label."""
        record, matches = self._record, self._record.matches
        key = {label: own for own, label in self.__maketables_stat_labels__.items()}.get(key, key)
        return {
            "N": record.nobs,
            "n_entities": record.n_entities if record.is_panel else None,
            "n_pairs": record.n_pairs if record.is_panel and record.n_pairs else None,
            "ll": record.loglik,
            **{fact.key: fact.value for fact in record.facts},
            "n_matched": matches and matches.n_matched,
            "n_clusters": record.n_clusters,
            "share_right": record.share_right,
            "bandwidth": matches and matches.bandwidth,
            "estimator": record.estimator,
            "se_type": record.intervals and record.intervals.method,
        }.get(key)

    @property
    def __maketables_depvar__(self) -> str:
        return self._record.outcome

    @property
    def __maketables_fixef_string__(self) -> str | None:
        return "Individual effects" if self._record.is_panel else None

    @property
    def __maketables_vcov_info__(self) -> dict[str, str | None]:
        intervals = self._record.intervals
        return {"vcov_type": intervals.method if intervals else None, "clustervar": None}

    @property
    def __maketables_stat_labels__(self) -> dict[str, str]:
        return _LABELS | {fact.key: fact.label for fact in self._record.facts}

    @property
    def __maketables_default_stat_keys__(self) -> list[str]:
        """Labels serve as keys, because maketables asks only a table's first model for labels."""
        record = self._record
        keys = ["n_entities", "n_pairs", "n_blocks"]
        own = [_LABELS[key] for key in keys if self.__maketables_stat__(key)]
        return ["N", *own] if record.loglik is None else ["N", *own, "ll"]


def _t_statistics(record: Record) -> FloatArray:
    """Those behind the p-values. Percentiles of draws have none."""
    if not isinstance(known := record.intervals, Covariance):
        return np.full(len(record.names), np.nan)
    with np.errstate(divide="ignore", invalid="ignore"):
        return known.estimate / np.sqrt(known.matrix.diagonal())
