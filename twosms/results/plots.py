"""The plots of a fit. matplotlib is imported only when a figure has to be made."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from twosms._util.checks import one_of, suggest
from twosms._util.typing import FloatArray, IntArray
from twosms.errors import OptionError, TwosmsError
from twosms.results.record import PROBABILITY, Record
from twosms.tables.parts import level_name
from twosms.tables.text import plain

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
        [only] = _axes(ax, 1, size=(6.0, 1.4 + 0.4 * len(shown)))
        return _estimates(only, record, shown, level)
    if kind == "bandwidth":
        if (matches := record.matches) is None or matches.path is None:
            raise _lacks("path of estimates over bandwidths", record)
        if shown[-1] != len(record.names) - 1:
            raise OptionError(f"The bandwidth moves only {record.names[-1]}, not {coefficient}.")
        [only] = _axes(ax, 1, size=(6.0, 3.6))
        return _bandwidth(only, record, matches.bandwidth, matches.path, level)
    if kind == "objective":
        if (profiles := record.profiles) is None:
            raise _lacks("profiles of its objective", record)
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


def _lacks(what: str, record: Record) -> OptionError:
    return OptionError(
        f'This result ({plain(record.estimator)}) has no {what}. Plot its "estimates" instead.'
    )


def _axes(given: object, count: int, size: tuple[float, float] = (3.6, 2.8)) -> list[Axes]:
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
    table, fixed = (
        np.column_stack([record.estimate, record.ends(level)])[shown],
        record.fixed(level)[shown],
    )
    powers = _powers_of_ten(table)
    table *= 10.0 ** powers[:, None]
    places, estimates = np.arange(len(shown)), table[:, 0]
    ax.axvline(0, color=_FAINT, linewidth=0.8)
    for which, label, face in ((~fixed, "Estimate", _MAIN), (fixed, "Fixed", "white")):
        if which.any():
            ax.plot(
                estimates[which], places[which], "o", color=_MAIN, mfc=face, zorder=3, label=label
            )
    if record.intervals is not None:
        _bars(ax, table[:, 1:], estimates, f"{level_name(level)} interval")
    names = [
        record.names[j] + _times(power) for j, power in zip(shown, powers.tolist(), strict=True)
    ]
    ax.set_yticks(places, names, parse_math=False)
    ax.set_ylim(len(shown) - 0.5, -0.5)
    ax.set_xlabel("Change in probability" if record.own_scale == PROBABILITY else "Estimate")
    _legend(ax, room=max(0.16, 0.8 / len(shown)))
    return ax


def _powers_of_ten(table: FloatArray) -> IntArray:
    """By which to multiply each row that would shrink to a dot beside the widest."""
    reach = np.where(np.isfinite(table), np.abs(table), 0).max(axis=1)
    ratios = np.log10(np.divide(reach.max(), reach, out=np.ones(len(reach)), where=reach > 0))
    return np.where(ratios > 1.5, ratios, 0).astype(np.int64)


def _times(power: int) -> str:
    return "" if not power else f" (× {10**power:,})" if power < 7 else f" (× 1e{power})"


def _bars(ax: Axes, ends: FloatArray, estimates: FloatArray, label: str) -> None:
    """One interval a row. An infinite end runs past all finite values, to an arrowhead."""
    finite = np.concatenate([ends[np.isfinite(ends)], estimates, [0.0]])
    margin = 0.15 * (float(np.ptp(finite)) or 1.0)
    drawn = np.clip(ends, finite.min() - margin, finite.max() + margin)
    ax.hlines(np.arange(len(ends)), *drawn.T, color=_MAIN, linewidth=2, label=label)
    for infinity, arrowhead, end in ((-np.inf, "<", "lower"), (np.inf, ">", "upper")):
        places, sides = np.nonzero(ends == infinity)
        if len(places):
            ax.plot(drawn[places, sides], places, arrowhead, color=_MAIN, label=f"No {end} end")


def _objective(ax: Axes, record: Record, j: int, profile: FloatArray) -> None:
    """The objective as one coefficient moves and the others stay at their estimates."""
    second = j == len(record.names) - 1 and record.matches is not None and record.matches.on_index
    ax.plot(
        *profile, color=_MAIN, linewidth=1.2, label="Step 2's objective" if second else "Objective"
    )
    ax.axvline(record.estimate[j], color=_ACCENT, linewidth=1, label="Estimate")
    ax.set_ylabel("Objective")
    _name_axis(ax, record.names[j])
    _legend(ax)


def _draws(ax: Axes, record: Record, j: int, draws: FloatArray, level: float) -> None:
    """A histogram, with the estimate and the interval. Draws beyond it pile up at its sides."""
    ends = record.ends(level)[j]
    low, high = _window(draws, np.append(ends, record.estimate[j]))
    ax.hist(
        draws[(draws >= low) & (draws <= high)], bins=30, range=(low, high), color=_MAIN, alpha=0.7
    )
    ax.axvline(record.estimate[j], color=_ACCENT, linewidth=1, label="Estimate")
    label = f"{level_name(level)} interval"
    for end in ends[np.isfinite(ends)]:
        ax.axvline(end, color=_ACCENT, linewidth=1, linestyle="--", label=label)
        label = ""
    width, beyond = (high - low) / 30, [(draws < low).sum(), (draws > high).sum()]
    if any(beyond):
        endless = int(np.isinf(draws).sum())
        label = f"{sum(beyond)} off the scale" + (f" ({endless} unbounded)" if endless else "")
        sides = np.flatnonzero(beyond)
        places = np.array([low - 2 * width, high + 2 * width])[sides]
        ax.bar(places, np.take(beyond, sides), width, color=_FAINT, label=label)
    ax.set_ylabel("Draws")
    _name_axis(ax, record.names[j])
    _legend(ax, columns=1 if any(beyond) else 2, room=0.5 if any(beyond) else 0.16)


def _legend(ax: Axes, columns: int = 5, room: float = 0.16) -> None:
    """In a strip that is added to the top of the axes, where it hides nothing."""
    bottom, top = ax.get_ylim()
    ax.set_ylim(bottom, top + room * (top - bottom))
    ax.legend(loc="upper center", ncols=columns, fontsize="small", handlelength=1, framealpha=1)


def _window(draws: FloatArray, marks: FloatArray) -> tuple[float, float]:
    """A range that holds the finite marks and every draw that is not far from the bulk."""
    kept, finite = marks[np.isfinite(marks)], draws[np.isfinite(draws)]
    if len(finite):
        low, high = np.quantile(finite, [0.05, 0.95])
        kept = np.append(kept, finite[np.abs(finite - (low + high) / 2) <= 2 * (high - low)])
    low, high = float(kept.min()), float(kept.max())
    if high - low > 1e-4 * abs(high):
        return low, high
    margin = abs(high) / 2 or 0.5
    return low - margin, high + margin


def _name_axis(ax: Axes, name: str) -> None:
    ax.set_xlabel(name, parse_math=False)
    ax.locator_params(axis="x", nbins=5)
    ax.ticklabel_format(axis="x", scilimits=(-3, 4), useOffset=False)


def _bandwidth(ax: Axes, record: Record, bandwidth: float, path: FloatArray, level: float) -> Axes:
    """γ at each bandwidth, over the interval at the bandwidth that the fit used."""
    from matplotlib import ticker

    ax.axhline(0, color=_FAINT, linewidth=0.8)
    ax.plot(*path, ".-", color=_MAIN, linewidth=1.2, label="At other bandwidths")
    ax.plot(bandwidth, record.estimate[-1], "o", color=_ACCENT, label="Estimate")
    if record.intervals is not None:
        _band(ax, record.ends(level)[-1], level)
    _legend(ax)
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
    low, high = np.clip(ends, limits[0], 2 * limits[1] - limits[0])
    label = f"Its {level_name(level)} interval" + (" (open)" if np.isinf(ends).any() else "")
    ax.axhspan(low, high, color=_ACCENT, alpha=0.1, linewidth=0, label=label)
    ax.set_ylim(limits)
