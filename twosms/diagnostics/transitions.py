"""How persistent the outcome is before any model: its moves between neighbouring periods."""

import math
from dataclasses import dataclass

import numpy as np

from twosms.data import Panel
from twosms.tables.parts import Part, Remarks, Table, count, decimal, percent

_CHUNK = 2**16
"""Rows at a time, so that a large panel needs no copy of its periods."""


@dataclass(frozen=True)
class Transitions:
    counts: tuple[tuple[int, ...], ...]
    """From the last outcome, by row, to this one."""
    ones: tuple[float, ...]
    """The share of ones after a zero and after a one, with the sampling weights."""
    weighted: bool
    always: tuple[int, int]
    """The individuals whose outcome is always zero, and always one."""
    individuals: int

    @property
    def raw_gap(self) -> float:
        return self.ones[1] - self.ones[0]

    def parts(self) -> list[Part]:
        rows = [
            [f"After a {last}", percent(1 - share), percent(share), count(sum(self.counts[last]))]
            for last, share in enumerate(self.ones)
        ]
        sentences = [
            f"{sum(self.always):,} of the {self.individuals:,} individuals never switch: "
            f"{self.always[0]:,} are always 0, and {self.always[1]:,} always 1."
        ]
        if not math.isnan(self.raw_gap):
            sentences.insert(0, f"{self.describe_gap()}.")
        header = ["Weighted transitions" if self.weighted else "Transitions", "To 0", "To 1"]
        return [Table([[*header, "Count"]], [rows]), Remarks(None, sentences)]

    def describe_gap(self) -> str:
        gap = "weighted raw gap" if self.weighted else "raw gap"
        return f"The {gap}, P(1 after 1) - P(1 after 0), is {decimal(self.raw_gap, 3)}"


def count_transitions(panel: Panel) -> Transitions:
    y, neighbours = panel.y, np.empty(len(panel.y) - 1, dtype=np.bool_)
    for first in range(0, len(neighbours), _CHUNK):
        neighbours[first : first + _CHUNK] = np.diff(panel.period[first : first + _CHUNK + 1]) == 1
    neighbours[panel.starts[1:-1] - 1] = False
    moves = [neighbours & (y[:-1] == last) & (y[1:] == this) for last in (0, 1) for this in (0, 1)]
    totals = counts = np.reshape([np.count_nonzero(move) for move in moves], (2, 2))
    if weighted := panel.weights is not None and bool(np.ptp(panel.weights)):
        weights = panel.individual_weights.repeat(panel.lengths)[1:]
        totals = np.reshape([weights[move].sum() for move in moves], (2, 2))
    always = np.bincount(panel.y[panel.starts[:-1][~panel.switchers]], minlength=2)
    return Transitions(
        counts=tuple(map(tuple, counts.tolist())),
        ones=tuple(one / (zero + one) if zero + one else math.nan for zero, one in totals.tolist()),
        weighted=weighted,
        always=(int(always[0]), int(always[1])),
        individuals=panel.n_entities,
    )
