"""The uncertainty of the dynamic logit."""

import numpy as np

from twosms.data import Panel
from twosms.estimation.dynamic_logit import Root
from twosms.estimation.equations import Equations
from twosms.inference.covariance import Covariance
from twosms.inference.jackknife import batches, jackknife
from twosms.inference.units import Units


def root_intervals(panel: Panel, equations: Equations, root: Root) -> Covariance:
    """A jackknife over individuals, or over the model's clusters."""
    blocks = equations.blocks
    units = Units(panel, (blocks.entity, blocks.outcomes.astype(np.float64)))
    by_unit = (
        equations.by_group(blocks.take(chosen), groups, root.stop.point)[:2]
        for chosen, groups in batches(units.of(blocks.entity), units, len(root.coef))
    )
    return jackknife(root, units, equations.axes, root.stop.slopes, by_unit)
