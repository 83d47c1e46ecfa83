"""The attributes through which the maketables package reads a result.

There is no `bse`, here or on Results: maketables would take the result for one of statsmodels and
swap in normal intervals.
"""

import numpy as np
import pandas as pd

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
        values = np.column_stack([record.table(0.95), record.ends(0.90)])
        values[record.fixed(0.95), 1:] = np.nan  # a normalisation earns no stars
        values[np.isinf(values[:, 1]), 1] = np.nan
        columns = ["b", "se", "p", "ci95l", "ci95u", "ci90l", "ci90u"]
        return pd.DataFrame(values, pd.Index(record.names, name="Coefficient"), columns)

    def __maketables_stat__(self, key: str) -> object:
        record, matches = self._record, self._record.matches
        return {
            "N": record.nobs,
            "n_entities": record.n_entities if record.is_panel else None,
            "n_pairs": record.n_pairs if record.is_panel and record.n_pairs else None,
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
        return dict(_LABELS)

    @property
    def __maketables_default_stat_keys__(self) -> list[str]:
        terms = "n_pairs" if self._record.n_pairs else "n_blocks"
        return ["N", "n_entities", terms] if self._record.is_panel else ["N"]
