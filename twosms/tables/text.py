"""A report as plain text."""

import sys
import textwrap
from collections.abc import Callable, Sequence

from twosms.tables.parts import Part, Remarks, Row, Table

_WIDTH = 79
_GAP = "  "
_PAD = {"l": str.ljust, "c": str.center, "r": str.rjust}


def plain(words: str) -> str:
    """With the package's own words in ASCII, which any file can hold. Names stay as they are."""
    return words.replace("Honoré–Kyriazidou", "Honore-Kyriazidou")


def printable(words: str) -> str:
    """Plain, and with an escape for each letter that standard output cannot encode."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return plain(words).encode(encoding, "backslashreplace").decode(encoding)


def render(title: str, parts: Sequence[Part], spell: Callable[[str], str]) -> str:
    title = spell(title)
    rendered = [_table(b, spell) if isinstance(b, Table) else spell(_remarks(b)) for b in parts]
    width = max(len(line) for part in (title, *rendered) for line in part.splitlines())
    return f"{title}\n{'=' * width}\n" + "\n\n".join(rendered)


def _table(table: Table, spell: Callable[[str], str]) -> str:
    sections = [[list(map(spell, row)) for row in section] for section in table.sections]
    rows = [row for section in sections for row in section]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]

    def line(row: Row) -> str:
        cells = zip(row, widths, table.alignments, strict=True)
        padded = _GAP.join(_PAD[side](cell, width) for cell, width, side in cells)
        return padded.replace("\n", " ").replace("\t", " ").rstrip()

    rule = "-" * (sum(widths) + len(_GAP) * (len(widths) - 1))
    return f"\n{rule}\n".join("\n".join(map(line, section)) for section in sections)


def _remarks(remarks: Remarks) -> str:
    wrapper = textwrap.TextWrapper(_WIDTH, break_long_words=False, break_on_hyphens=False)
    if remarks.heading is None:
        return "\n".join(map(wrapper.fill, remarks.sentences))
    wrapper.initial_indent, wrapper.subsequent_indent = "- ", "  "
    return "\n".join([remarks.heading, *map(wrapper.fill, remarks.sentences)])
