"""Tests of the dynamic logit against four rivals, each the model with more parameters.

A rival's moments are its scores, projected as the coefficients' are, so that their mean is zero
for every α. The statistic is Neyman's C(α), which allows for the error in the coefficients.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from twosms._util.products import on_axes, second_moments
from twosms._util.typing import FloatArray
from twosms.data import Panel, longest_run
from twosms.estimation.dynamic_logit import Root
from twosms.estimation.equations import Equations
from twosms.inference.findings import AssumptionTest, AssumptionTests
from twosms.inference.jackknife import batches
from twosms.inference.logit import owners, spares_the_fit
from twosms.inference.units import FEW_CLUSTERS, Units
from twosms.tables.parts import listing
from twosms.terms.blocks import Blocks

SECOND_LAG = "second lag"
SERIAL = "serial correlation"
TRENDS = "individual trends"
FEEDBACK = "feedback"
FALSE_ALARMS = 0.01
"""The chance of a warning when the model holds. The tests share it equally."""
NO_VARIANCE = 1e-9
"""A moment is empty if its variance is below this share of that of the coefficients' moments."""
FEWEST_UNITS = 5
"""No statistic can exceed the number of units, so each test needs this many more than its df."""


def _failed(error: Exception) -> AssumptionTests:
    return AssumptionTests(remarks=(f"The model's tests could not be computed: {error!r}.",))


@spares_the_fit(_failed)
def assumption_tests(panel: Panel, equations: Equations, root: Root) -> AssumptionTests:
    n_units = len(np.unique(owners(panel, equations.blocks.entity)))
    kind = "individuals" if panel.cluster is None else "clusters"
    if n_units <= FEWEST_UNITS:
        return AssumptionTests(remarks=(f"Too few {kind} are informative to test the model.",))
    moments = _rival_moments(panel, equations, root)
    tests = [_test(name, columns) for name, columns in moments.items()]
    rows = tuple(test for test in tests if 0 < test.df <= n_units - FEWEST_UNITS)
    remarks = list(_on_omissions(moments, rows))
    alike = _alike({row.name: moments[row.name] for row in rows})
    if alike:
        remarks.append(f"In these data, {listing(alike)} are one and the same test.")
    if rows:
        remarks.append(
            "The tests react to one another's faults, and a pass is weak evidence against serial "
            "correlation, which is hard to see."
        )
    if rows and n_units < FEW_CLUSTERS:
        remarks.append(f"With {n_units} informative {kind}, they have little power.")
    n_distinct = len(rows) - len(alike[1:])
    return AssumptionTests(rows, tuple(remarks), tuple(_on_rejections(panel, rows, n_distinct)))


def _rival_moments(panel: Panel, equations: Equations, root: Root) -> dict[str, FloatArray]:
    """Each rival's moments, less what the coefficients' explain, with a row for each unit."""
    blocks, leads = equations.blocks, _leads(panel, equations.blocks)
    n_leads, size = leads.shape[1], len(root.coef)
    # Feedback's scores are those of more regressors, whose coefficients are zero.
    wider = replace(blocks, rows=np.hstack([leads, blocks.rows]))
    point = np.append(np.zeros(n_leads), root.stop.point)
    units = Units(panel, (blocks.entity, blocks.outcomes.astype(np.float64)))
    parts, slopes = [], np.zeros(1)
    for chosen, groups in batches(units.of(blocks.entity), units, len(point)):
        sums = equations.by_group(wider.take(chosen), groups, point, rivals=True)
        parts.append(sums.moments)
        slopes = slopes + sums.slopes[:, :, n_leads:].sum(axis=0)

    moments, own = np.concatenate(parts), slice(n_leads, n_leads + size)
    adjusted = moments - on_axes(moments[:, own], slopes @ np.linalg.inv(slopes[own]))
    adjusted /= np.sqrt(np.median((moments[:, own] ** 2).sum(axis=0)))
    found = {
        SECOND_LAG: adjusted[:, -3:-2],
        SERIAL: adjusted[:, -2:-1],
        TRENDS: adjusted[:, -1:],
        FEEDBACK: adjusted[:, :n_leads],
    }
    if panel.second_lag:
        del found[SECOND_LAG]
    if n_leads == 0:
        del found[FEEDBACK]
    return found


def _leads(panel: Panel, blocks: Blocks) -> FloatArray:
    """Each regressor's next value less its block's mean, on a common scale; zero in a last period.

    No outcome can move a regressor whose changes depend on the period alone, so it has no column.
    """
    sources, firsts, lengths = blocks.sources, blocks.starts[:-1], blocks.lengths
    x = np.hstack([panel.x[sources], panel.lag_columns[sources]])
    x -= x[firsts].repeat(lengths, axis=0)
    inner = np.delete(np.arange(len(x)), blocks.starts[1:] - 1)
    changes = x[inner + 1] - x[inner]
    _, example, period = np.unique(
        panel.period[sources[inner]], return_index=True, return_inverse=True
    )
    personal = np.abs(changes - changes[example][period]).max(axis=0)
    x = x[:, personal > 1e-5 * np.abs(changes).max(axis=0)]  # single precision may blur a trend

    x -= (np.add.reduceat(x, firsts) / lengths[:, None]).repeat(lengths, axis=0)
    leads = np.zeros_like(x)
    leads[inner] = x[inner + 1] / np.abs(x).mean(axis=0)
    return leads


def _test(name: str, moments: FloatArray) -> AssumptionTest:
    """The variance is not centred, which keeps the test's size when units are few or unequal."""
    from scipy.special import chdtrc

    variances, directions = np.linalg.eigh(second_moments(moments))
    kept = variances > NO_VARIANCE * max(1.0, variances[-1])
    statistic = float(((moments.sum(axis=0) @ directions[:, kept]) ** 2 / variances[kept]).sum())
    df = int(kept.sum())
    return AssumptionTest(name, statistic, df, float(chdtrc(max(df, 1), statistic)))


def _alike(moments: dict[str, FloatArray]) -> list[str]:
    """The tests whose moments are multiples of one another, as when only one moment is spare."""
    single = {
        name: m[:, 0] / np.sqrt((m**2).sum()) for name, m in moments.items() if m.shape[1] == 1
    }
    groups = [
        [name for name, other in single.items() if abs((own * other).sum()) > 1 - 1e-6]
        for own in single.values()
    ]
    return max((group for group in groups if len(group) > 1), key=len, default=[])


def _on_omissions(
    moments: dict[str, FloatArray], rows: tuple[AssumptionTest, ...]
) -> Iterator[str]:
    reasons = []
    if SECOND_LAG not in moments:
        reasons.append(f"{SECOND_LAG} (the model has it)")
    if FEEDBACK not in moments:
        reasons.append(f"{FEEDBACK} (no regressor has changes of its own)")
    done = {row.name for row in rows}
    reasons += [f"{name} (the data say too little)" for name in moments if name not in done]
    if reasons:
        yield f"Not tested: {listing(reasons)}."


def _on_rejections(panel: Panel, rows: tuple[AssumptionTest, ...], n_tests: int) -> Iterator[str]:
    rejected = [row for row in rows if row.p_value * n_tests < FALSE_ALARMS]
    if not rejected:
        return
    names = {row.name for row in rejected}
    found = listing([f"{row.name} (p = {row.p_value:.1g})" for row in rejected])
    advice = []
    if names - {FEEDBACK} and not panel.second_lag and longest_run(panel) >= 6:
        advice.append(f"Try adding lag({panel.outcome}, 2), which needs six consecutive periods.")
    elif SECOND_LAG in names:
        advice.append(
            "No individual has the six consecutive periods that a second lag needs. Add waves if "
            "you can, and report that the lag's effect ignores a longer memory."
        )
    if SERIAL in names:
        advice.append(
            "Lasting shocks pass for state dependence, and no estimator here allows for them: add "
            "regressors that measure them, or read the lag's effect as persistence of any kind."
        )
    if TRENDS in names:
        advice.append(
            "For trends, add period dummies or a trend for each group, and see whether a smaller "
            "block_length lowers the estimate."
        )
    if FEEDBACK in names:
        advice.append(
            "For feedback, leave out each regressor that may respond to the outcome in turn, and "
            "see whether the test passes and the estimates hold."
        )
    allowance = f", even allowing for {n_tests} tests" * (n_tests > 1)
    yield (
        f"The data reject the model{allowance}, with signs of: {found}. The estimates may be "
        f"biased, and one fault can set off several tests. {' '.join(advice)}"
    )
