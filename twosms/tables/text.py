"""A report as plain text."""

import textwrap
from collections.abc import Sequence

from twosms.tables.blocks import Block, Remarks, Row, Table

_WIDTH = 79
_GAP = "  "
_PAD = {"l": str.ljust, "c": str.center, "r": str.rjust}


def render(title: str, blocks: Sequence[Block]) -> str:
    parts = [_table(block) if isinstance(block, Table) else _remarks(block) for block in blocks]
    width = max(len(line) for part in (title, *parts) for line in part.splitlines())
    return f"{title}\n{'=' * width}\n" + "\n\n".join(parts)


def _table(table: Table) -> str:
    rows = [row for section in table.sections for row in section]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]

    def line(row: Row) -> str:
        cells = zip(row, widths, table.alignments, strict=True)
        padded = _GAP.join(_PAD[side](cell, width) for cell, width, side in cells)
        return padded.replace("\n", " ").replace("\t", " ").rstrip()

    rule = "-" * (sum(widths) + len(_GAP) * (len(widths) - 1))
    return f"\n{rule}\n".join("\n".join(map(line, section)) for section in table.sections)


def _remarks(remarks: Remarks) -> str:
    wrapper = textwrap.TextWrapper(_WIDTH, break_long_words=False, break_on_hyphens=False)
    if remarks.heading is None:
        return "\n".join(map(wrapper.fill, remarks.sentences))
    wrapper.initial_indent, wrapper.subsequent_indent = "- ", "  "
    return "\n".join([remarks.heading, *map(wrapper.fill, remarks.sentences)])
