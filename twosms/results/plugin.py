"""The attributes through which the maketables package reads a result.

There is no `bse`, here or on Results: maketables would take the result for one of statsmodels and
swap in normal intervals.
"""

import numpy as np
import pandas as pd

from twosms.results import latex, uncertainty
from twosms.results.record import Record

_LABELS = {
    "n_entities": "Individuals",
    "n_pairs": "Pairs of periods",
    "n_matched": "Matched terms",
    "share_right": "Share signed rightly",
    "bandwidth": "Bandwidth",
    "estimator": "Estimator",
    "se_type": "Intervals",
}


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
        columns = ["se", "p", "ci95l", "ci95u", "ci90l", "ci90u"]
        values = np.full((len(record.names), len(columns)), np.nan)
        if uncertainty.has_intervals(record):
            values[:, 0], values[:, 1] = uncertainty.std_errors(record), uncertainty.pvalues(record)
            values[:, 2:4] = uncertainty.intervals(record, 0.95)
            values[:, 4:6] = uncertainty.intervals(record, 0.90)
            values[uncertainty.fixed(record, 0.95)] = np.nan  # a normalisation earns no stars
        table = pd.DataFrame(values, pd.Index(record.names, name="Coefficient"), columns)
        table.insert(0, "b", record.estimate.copy())
        return table

    def __maketables_stat__(self, key: str) -> object:
        record = self._record
        return {
            "N": record.nobs,
            "n_entities": record.n_entities if record.panel else None,
            "n_pairs": record.n_pairs if record.panel else None,
            "n_matched": record.n_matched,
            "n_clusters": record.n_clusters,
            "share_right": record.share_right,
            "bandwidth": record.bandwidth,
            "estimator": record.estimator,
            "se_type": record.inference,
        }.get(key)

    @property
    def __maketables_depvar__(self) -> str:
        return self._record.outcome

    @property
    def __maketables_fixef_string__(self) -> str | None:
        return "Individual effects" if self._record.panel else None

    @property
    def __maketables_vcov_info__(self) -> dict[str, str | None]:
        return {"vcov_type": self._record.inference, "clustervar": None}

    @property
    def __maketables_stat_labels__(self) -> dict[str, str]:
        return dict(_LABELS)

    @property
    def __maketables_default_stat_keys__(self) -> list[str]:
        return ["N", "n_entities", "n_pairs"] if self._record.panel else ["N"]
