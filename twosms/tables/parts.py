"""The pieces of a printed report, before any markup, and how numbers look in them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

Row = Sequence[str]


class Numeral(str):
    """Text made of numbers only. LaTeX sets it as mathematics, and all other text literally."""


@dataclass(frozen=True)
class Table:
    """Groups of rows with a rule between them. The first column holds the labels."""

    header: Sequence[Row]
    groups: Sequence[Sequence[Row]]
    align: str = "r"
    """Of the other columns: "l", "c" or "r"."""

    @property
    def sections(self) -> list[Sequence[Row]]:
        return [rows for rows in (self.header, *self.groups) if rows]

    @property
    def alignments(self) -> str:
        return "l" + self.align * (len(self.sections[0][0]) - 1)


@dataclass(frozen=True)
class Remarks:
    """A list under a heading, or plain paragraphs without one."""

    heading: str | None
    sentences: Sequence[str]


Part = Table | Remarks


def number(value: float, digits: int | None = None) -> Numeral:
    """With these decimal places, or else three significant digits or more, whatever the units."""
    if digits is not None:
        return decimal(value, digits)
    if value != 0 and not 0.01 <= abs(value) < 1e5:
        return Numeral(f"{value:.2e}")
    return Numeral(f"{value + 0.0:.4f}" if abs(value) < 100 else f"{value:.1f}")


def ends(lower: float, upper: float, digits: int | None = None) -> list[Numeral]:
    """An end that vanishes beside the other is shown as zero."""
    return [
        number(0.0 if abs(end) < 1e-6 * abs(other) < math.inf else end, digits)
        for end, other in ((lower, upper), (upper, lower))
    ]


def interval(lower: float, upper: float, digits: int | None = None) -> Numeral:
    """An infinite end is an open one."""
    opening, closing = "(" if math.isinf(lower) else "[", ")" if math.isinf(upper) else "]"
    return Numeral(f"{opening}{', '.join(ends(lower, upper, digits))}{closing}")


def decimal(value: float, digits: int = 2) -> Numeral:
    """Fixed decimals; blank where nothing was measured."""
    return Numeral("" if math.isnan(value) else f"{round(value, digits) + 0.0:.{digits}f}")


def pvalue(value: float, finest: float = 0.001) -> Numeral:
    return Numeral(f"<{finest:.3f}" if value < finest else f"{value:.3f}")


def count(value: int | None) -> Numeral:
    return Numeral("" if value is None else f"{value:,}")


def figure(value: int | float | str) -> str:
    """A count, a measurement or a word."""
    if isinstance(value, str):
        return value
    if isinstance(value, int):
        return count(value)
    return Numeral(f"{value:,.2f}") if abs(value) >= 100 else number(value)


def percent(share: float | None, digits: int = 1) -> Numeral:
    return Numeral("" if share is None or math.isnan(share) else f"{share:.{digits}%}")


def level_name(level: float) -> str:
    return f"{100 * level:.10g}%"


def listing(items: Sequence[str], most: int = 6) -> str:
    """'a, b and c', cut short if there are many."""
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} more"]
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} and {items[-1]}"
