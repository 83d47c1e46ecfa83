"""Finished replications on disk, so that no study computes one twice."""

import itertools
from pathlib import Path

import numpy as np
import pandas as pd
from methods import point_part


class Cache:
    """The estimates for one design and sample size: a file for each method."""

    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._folder = folder
        files = sorted(folder.glob("*.pickle"))
        self._own: dict[str, pd.DataFrame] = {path.stem: pd.read_pickle(path) for path in files}

    def add(self, estimates: pd.DataFrame) -> None:
        for name, rows in estimates.groupby("estimator"):
            method = str(name)
            self._own[method] = pd.concat([self._own.get(method), rows], ignore_index=True)
            draft = self._folder / f"{method}.draft"
            self._own[method].to_pickle(draft)
            draft.replace(draft.with_suffix(".pickle"))

    def discard(self, method: str) -> None:
        for source in self._sources(method):
            del self._own[source]
            (self._folder / f"{source}.pickle").unlink()

    def count(self, method: str) -> int:
        """How many replications are done, from zero up to the first that is missing."""
        done = {
            r for name in self._sources(method) for r in self._own[name]["replication"].unique()
        }
        return next(r for r in itertools.count() if r not in done)

    def seconds(self, method: str, replications: int) -> float:
        """The time spent on this method's own fits, among the first replications."""
        if method not in self._own:
            return 0.0
        fits = self._own[method].drop_duplicates("replication")
        return float(fits.loc[fits["replication"] < replications, "seconds"].sum())

    def estimates(self, method: str, replications: int) -> pd.DataFrame:
        rows = pd.concat([self._own[source] for source in self._sources(method)])
        rows = rows[rows["replication"] < replications]
        if method == point_part(method):
            rows = rows.assign(estimator=method, lower=np.nan, upper=np.nan)
        return rows.drop_duplicates(["replication", "parameter"])

    def _sources(self, method: str) -> list[str]:
        """A fit with intervals also serves the method that wants only its point estimate."""
        return [name for name in self._own if method in (name, point_part(name))]
