"""A report as HTML."""

from collections.abc import Sequence
from html import escape

from twosms.tables.parts import Part, Remarks, Row, Table

_SIDES = {"l": "left", "c": "center", "r": "right"}


def render(title: str, parts: Sequence[Part]) -> str:
    rendered = [_table(part) if isinstance(part, Table) else _remarks(part) for part in parts]
    # The last two classes keep MathJax 2 and 3 from typesetting names that hold dollar signs.
    opening = '<div class="twosms tex2jax_ignore mathjax_ignore">'
    return "\n".join([opening, f"<h4>{escape(title)}</h4>", *rendered, "</div>"])


def _table(table: Table) -> str:
    def line(row: Row, tag: str) -> str:
        cells = (
            f'<{tag} style="text-align: {_SIDES[side]}">{escape(cell)}</{tag}>'
            for cell, side in zip(row, table.alignments, strict=True)
        )
        return f"<tr>{''.join(cells)}</tr>"

    lines = ["<table>"]
    if table.header:
        lines += ["<thead>", *(line(row, "th") for row in table.header), "</thead>"]
    for rows in table.groups:
        lines += ['<tbody style="border-top: 1px solid">', *(line(row, "td") for row in rows)]
        lines.append("</tbody>")
    return "\n".join([*lines, "</table>"])


def _remarks(remarks: Remarks) -> str:
    if remarks.heading is None:
        return "\n".join(f"<p>{escape(sentence)}</p>" for sentence in remarks.sentences)
    items = (f"<li>{escape(sentence)}</li>" for sentence in remarks.sentences)
    return "\n".join([f"<p><b>{escape(remarks.heading)}</b></p>", "<ul>", *items, "</ul>"])
