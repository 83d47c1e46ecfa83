"""Finds outcomes that don't come and go: events that end a history, and states that never end."""

import numpy as np

from twosms.data.messages import counted
from twosms.data.panel import Panel
from twosms.errors import DataError

_FEWEST = 5
"""A pattern is reported only if at least so many rows would otherwise be expected to break it."""
_STRAY = 1 / 20
"""Exceptions that are rarer than this share of their expected number count as stray rows."""
_USE_A_HAZARD = (
    "Use a discrete-time hazard model instead, such as a logit on each individual's rows up to and "
    "including the event."
)


def check_histories(panel: Panel, *, static: bool) -> Panel:
    """Refuse duration data and absorbing states, and warn of data that is nearly either.

    A static model does not estimate state dependence, so it only gets the warning.
    """
    counts = _transitions(panel)
    patterns = (_ends_history, _never_ends, _never_repeats)
    findings = [found for find in patterns for y in (1, 0) if (found := find(panel, counts, y))]
    if not findings:
        return panel
    message, is_certain = max(findings, key=lambda finding: finding[1])
    if is_certain and not static:
        raise DataError(message)
    return panel.with_warnings(message)


Counts = list[list[int]]
"""counts[a][b] is the number of rows with outcome a whose individual's next row has outcome b."""

Finding = tuple[str, bool] | None
"""A message, and whether it is certain that state dependence cannot be estimated."""


def _transitions(panel: Panel) -> Counts:
    pairs = 2 * panel.y[:-1] + panel.y[1:]
    pairs[panel.starts[1:-1] - 1] = -1  # the next row is another individual's
    return [[int(np.count_nonzero(pairs == 2 * a + b)) for b in (0, 1)] for a in (0, 1)]


def _ends_history(panel: Panel, counts: Counts, state: int) -> Finding:
    """Whether individuals leave the data once they reach the state, as at a first birth."""
    other, lasts = 1 - state, panel.starts[1:] - 1
    n_followed, n_others_followed = sum(counts[state]), sum(counts[other])
    if counts[other][state] < _FEWEST or n_followed > n_others_followed:
        return None
    periods = panel.period[lasts]
    leavers = panel.y[lasts[periods < periods.max()]]
    n_early = n_followed + int(np.count_nonzero(leavers == state))
    others_rate = n_others_followed / (n_others_followed + np.count_nonzero(leavers == other))
    expected = n_early * others_rate
    if n_followed == 0:
        seen = f"Nobody is seen again after {panel.outcome} is {state}"
    elif n_followed < expected / 2 - _FEWEST:
        seen = (
            f"Before the last period, only {n_followed:,} of the {n_early:,} rows in which "
            f"{panel.outcome} is {state} are followed by another, against {others_rate:.0%} of "
            "the rest"
        )
    else:
        return None
    if n_followed > _STRAY * expected:
        return f"{seen}. Histories that end because of the outcome can bias the estimates.", False
    return (
        f"{seen}. So this is duration data, in which a history ends at its first event, and these "
        f"models do not apply to it. {_USE_A_HAZARD}"
    ), True


def _never_ends(panel: Panel, counts: Counts, state: int) -> Finding:
    """Whether the state is absorbing, as "has ever married" is."""
    other = 1 - state
    n_entries, n_exits, n_stays = counts[other][state], counts[state][other], counts[state][state]
    if min(n_entries, n_stays) < _FEWEST or n_exits > _STRAY * min(n_entries, n_stays):
        return None
    if n_exits == 0:
        return (
            f"Once {panel.outcome} is {state}, it stays {state}. The state is absorbing, so there "
            f"is no state dependence to estimate. {_USE_A_HAZARD}"
        ), True
    return (
        f"{panel.outcome} changes to {state} in {counted(n_entries, 'row')}, and back in only "
        f"{n_exits:,}. The state is nearly absorbing, and the estimates rest on those few returns. "
        "If they are errors in the data, use a discrete-time hazard model instead."
    ), False


def _never_repeats(panel: Panel, counts: Counts, state: int) -> Finding:
    """Whether the state marks only the period of a single event, with the later rows kept."""
    n_repeats, n_arrivals = counts[state][state], counts[0][state] + counts[1][state]
    expected = sum(counts[state]) * n_arrivals / max(sum(map(sum, counts)), 1)
    if expected < _FEWEST or n_repeats > _STRAY * expected:
        return None
    if np.bincount(panel.entity[panel.y == state]).max() == 1:
        return (
            f"{panel.outcome} is {state} at most once for each individual. So this is duration "
            f"data, and there is no state dependence to estimate. {_USE_A_HAZARD}"
        ), True
    return (
        f"{panel.outcome} is {state} twice running in {counted(n_repeats, 'case')}, where chance "
        f"alone would give {expected:,.0f}. If it marks an event that cannot recur at once, state "
        "dependence is infinitely negative, and its estimate means nothing."
    ), False
