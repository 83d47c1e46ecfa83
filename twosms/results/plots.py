"""The plots of a fit. matplotlib is imported only when a figure has to be made."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from twosms._util.checks import one_of, suggest
from twosms._util.typing import FloatArray
from twosms.errors import OptionError, TwosmsError
from twosms.results.record import Record
from twosms.tables.blocks import level_name

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from numpy.typing import NDArray

    ManyAxes = Sequence[Axes] | NDArray[Any]

_MAIN, _ACCENT, _FAINT = "C0", "C3", "0.6"


class _MatplotlibMissingError(TwosmsError, ImportError):
    """Plots were asked for without the `plot` extra."""


def plot(
    record: Record, kind: str, coefficient: str | None, ax: Axes | ManyAxes | None, level: float
) -> Axes | list[Axes]:
    kind = one_of("kind", kind, ["estimates", "objective", "draws", "bandwidth"])
    shown = _positions(record, coefficient)
    if kind == "estimates":
        [only] = _axes(ax, 1, size=(6.0, 1.2 + 0.4 * len(shown)))
        return _estimates(only, record, shown, level)
    if kind == "bandwidth":
        path = _stored(
            record.matches.path if record.matches else None,
            "path of estimates over bandwidths",
            record,
        )
        [only] = _axes(ax, 1, size=(6.0, 3.6))
        return _bandwidth(only, record, path, level)
    if kind == "objective":
        profiles = _stored(record.profiles, "profiles of its objective", record)
        axes = _axes(ax, len(shown))
        for panel, j in zip(axes, shown, strict=True):
            _objective(panel, record, j, profiles[j])
    else:
        draws = record.draws
        axes = _axes(ax, len(shown))
        for panel, j in zip(axes, shown, strict=True):
            _draws(panel, record, j, draws[:, j], level)
    return axes if coefficient is None else axes[0]


def _positions(record: Record, coefficient: str | None) -> list[int]:
    if coefficient is None:
        return list(range(len(record.names)))
    if not isinstance(coefficient, str) or coefficient not in record.names:
        hint = suggest(coefficient, record.names)
        raise OptionError(f"There is no coefficient named {coefficient!r}. {hint}")
    return [record.names.index(coefficient)]


def _stored(curves: FloatArray | None, what: str, record: Record) -> FloatArray:
    if curves is None:
        raise OptionError(
            f'This result ({record.estimator}) has no {what}. Plot its "estimates" instead.'
        )
    return curves


def _axes(given: object, count: int, size: tuple[float, float] = (3.4, 2.6)) -> list[Axes]:
    """The user's axes if they are the right number, or new ones of this size in inches."""
    try:
        from matplotlib.axes import Axes
    except ImportError as error:
        message = "Plots need matplotlib, the `plot` extra of twosms. Run: pip install matplotlib"
        raise _MatplotlibMissingError(message) from error
    if given is None:
        return _new_axes(count, size)
    axes = list(np.array(given, dtype=object).flat)
    if not all(isinstance(item, Axes) for item in axes):
        raise OptionError(f"ax must hold matplotlib axes, not {given!r}.")
    if len(axes) != count:
        hint = " Pass one for each coefficient, or name a coefficient." if count > 1 else ""
        raise OptionError(f"This plot needs {count} axes, but ax has {len(axes)}.{hint}")
    return axes


def _new_axes(count: int, size: tuple[float, float]) -> list[Axes]:
    import matplotlib.pyplot as plt

    rows = math.ceil(count / 3)
    columns = math.ceil(count / rows)
    figure = plt.figure(figsize=(size[0] * columns, size[1] * rows), layout="constrained")
    return [figure.add_subplot(rows, columns, i + 1) for i in range(count)]


def _estimates(ax: Axes, record: Record, shown: list[int], level: float) -> Axes:
    """A dot for each estimate, hollow if the normalisation fixes it, on its interval."""
    places, estimates = np.arange(len(shown)), record.estimate[shown]
    fixed = record.fixed(level)[shown]
    ax.axvline(0, color=_FAINT, linewidth=0.8)
    ax.plot(estimates[~fixed], places[~fixed], "o", color=_MAIN, zorder=3)
    ax.plot(estimates[fixed], places[fixed], "o", color=_MAIN, markerfacecolor="none")
    label = "Estimate"
    if record.intervals is not None:
        _bars(ax, record.uncertainty.ends(level)[shown], estimates)
        label += f" and {level_name(level)} interval"
    ax.set_yticks(places, [record.names[j] for j in shown], parse_math=False)
    ax.set_ylim(len(shown) - 0.5, -0.5)
    ax.set_xlabel(label)
    return ax


def _bars(ax: Axes, ends: FloatArray, estimates: FloatArray) -> None:
    """One interval a row. An infinite end runs past all finite values, to an arrowhead."""
    finite = np.concatenate([ends[np.isfinite(ends)], estimates, [0.0]])
    margin = 0.15 * (float(np.ptp(finite)) or 1.0)
    drawn = np.clip(ends, finite.min() - margin, finite.max() + margin)
    ax.hlines(np.arange(len(ends)), drawn[:, 0], drawn[:, 1], color=_MAIN, linewidth=2)
    for infinity, arrowhead in ((-np.inf, "<"), (np.inf, ">")):
        places, sides = np.nonzero(ends == infinity)
        ax.plot(drawn[places, sides], places, arrowhead, color=_MAIN)


def _objective(ax: Axes, record: Record, j: int, profile: FloatArray) -> None:
    """The objective as one coefficient moves and the others stay at their estimates."""
    ax.plot(profile[0], profile[1], color=_MAIN, linewidth=1.2)
    ax.axvline(record.estimate[j], color=_ACCENT, linewidth=1)
    ax.set_ylabel("Objective")
    _name_axis(ax, record.names[j])


def _draws(ax: Axes, record: Record, j: int, draws: FloatArray, level: float) -> None:
    """A histogram, with the estimate and the interval. Far outliers are counted, not drawn."""
    ends = record.uncertainty.ends(level)[j]
    low, high = _window(draws, np.append(ends, record.estimate[j]))
    inside = draws[(draws >= low) & (draws <= high)]
    ax.hist(inside, bins=30, range=(low, high), color=_MAIN, alpha=0.7)
    ax.axvline(record.estimate[j], color=_ACCENT, linewidth=1)
    for end in ends[np.isfinite(ends)]:
        ax.axvline(end, color=_ACCENT, linewidth=1, linestyle="--")
    if hidden := len(draws) - len(inside):
        endless = int(np.isinf(draws).sum())
        note = f"{hidden} not shown" + (f" ({endless} unbounded)" if endless else "")
        ax.set_title(note, loc="right", fontsize="small")
    ax.set_ylabel("Draws")
    _name_axis(ax, record.names[j])


def _window(draws: FloatArray, marks: FloatArray) -> tuple[float, float]:
    """A range that holds the finite marks and every draw that is not far from the bulk."""
    kept, finite = marks[np.isfinite(marks)], draws[np.isfinite(draws)]
    if len(finite):
        low, high = np.quantile(finite, [0.05, 0.95])
        kept = np.append(kept, finite[np.abs(finite - (low + high) / 2) <= 2 * (high - low)])
    low, high = float(kept.min()), float(kept.max())
    if high - low > 1e-9 * abs(high):
        return low, high
    margin = abs(high) / 2 or 0.5
    return low - margin, high + margin


def _name_axis(ax: Axes, name: str) -> None:
    ax.set_xlabel(name, parse_math=False)
    ax.locator_params(axis="x", nbins=5)
    ax.ticklabel_format(axis="x", scilimits=(-3, 4))


def _bandwidth(ax: Axes, record: Record, path: FloatArray, level: float) -> Axes:
    """γ at each bandwidth, over the interval at the bandwidth that the fit used."""
    from matplotlib import ticker

    ax.axhline(0, color=_FAINT, linewidth=0.8)
    ax.plot(path[0], path[1], ".-", color=_MAIN, linewidth=1.2)
    if record.matches is not None:
        ax.plot(record.matches.bandwidth, record.estimate[-1], "o", color=_ACCENT, label="Estimate")
        if record.intervals is not None:
            _band(ax, record.uncertainty.ends(level)[-1], level)
        ax.legend(fontsize="small")
    ax.set_xscale("log")
    ax.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter(ticker.NullFormatter())
    ax.set_xlabel("Bandwidth")
    ax.set_ylabel(record.names[-1], parse_math=False)
    return ax


def _band(ax: Axes, ends: FloatArray, level: float) -> None:
    """A horizontal band, which reaches the frame where the interval is infinite."""
    ax.update_datalim([(0, end) for end in ends[np.isfinite(ends)]], updatex=False)
    ax.autoscale_view()
    limits = ax.get_ylim()
    low, high = np.clip(ends, *limits)
    label = f"Its {level_name(level)} interval"
    ax.axhspan(low, high, color=_ACCENT, alpha=0.1, linewidth=0, label=label)
    ax.set_ylim(limits)
