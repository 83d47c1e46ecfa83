"""How the sample narrows from rows to terms, and how few individuals hold those terms."""

import numpy as np

from twosms._util.typing import FloatArray, IntArray
from twosms.data import Panel
from twosms.diagnostics.report import Concentration, Stage


def measure_terms(name: str, entity: IntArray, weights: FloatArray) -> tuple[Stage, Concentration]:
    totals = np.bincount(entity, weights)
    shares = np.sort(totals[totals > 0]) / (totals.sum() or 1.0)
    effective = 1 / float((shares * shares).sum()) if len(shares) else 0.0
    return (
        Stage(name, len(entity), len(shares)),
        Concentration(name, effective, float(shares[-5:].sum())),
    )


def row_stages(panel: Panel) -> list[Stage]:
    """From the rows that the user gave to those of individuals whose outcome changes."""
    stages = [
        Stage("rows given", max(panel.n_input_rows, len(panel.y))),
        Stage("rows kept", len(panel.y), panel.n_entities),
    ]
    if not panel.is_cross_section:
        lengths = panel.lengths[panel.switchers]
        stages.append(Stage("rows of switchers", int(lengths.sum(dtype=np.int64)), len(lengths)))
    return stages
