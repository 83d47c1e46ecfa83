"""A report as LaTeX, for a document that loads booktabs."""

import re
from collections.abc import Sequence

from twosms.tables.parts import Numeral, Part, Remarks, Row, Table

_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "varsigma sigma tau upsilon varphi chi psi omega"
)
_SYMBOLS = {
    **{chr(ord("α") + i): rf"\{name}" for i, name in enumerate(_GREEK.split())},
    **{"Γ": r"\Gamma", "Δ": r"\Delta", "Θ": r"\Theta", "Λ": r"\Lambda", "Π": r"\Pi"},
    **{"Σ": r"\Sigma", "Φ": r"\Phi", "Ψ": r"\Psi", "Ω": r"\Omega", "ο": "o"},
    **{"±": r"\pm", "−": "-", "≤": r"\leq", "≥": r"\geq", "≠": r"\neq", "∞": r"\infty"},
    **{"<": "<", ">": ">", "|": "|", "‖": r"\|"},
}
_ESCAPES = str.maketrans(
    {
        **{char: f"${symbol}$" for char, symbol in _SYMBOLS.items()},
        **{char: "\\" + char for char in "&%$#_{}"},
        **{chr(code): " " for code in range(32)},
        # At the start of a row, these would be read as arguments of the \\ before it.
        **{char: "{" + char + "}" for char in "[]*"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "`": r"\textasciigrave{}",
        "'": r"\textquotesingle{}",
        '"': r"\texttt{\char34}",
    }
)


def escape(text: str) -> str:
    """LaTeX that prints the text as it was typed."""
    return re.sub("-(?=-)", "-{}", text.translate(_ESCAPES))


def render(title: str | None, parts: Sequence[Part]) -> str:
    rendered = [_table(part) if isinstance(part, Table) else _remarks(part) for part in parts]
    heading = [] if title is None else [rf"\textbf{{{escape(title)}}}"]
    body = "\n\\par\\medskip\n".join([*heading, *rendered])
    return f"\\begin{{center}}\n{body}\n\\end{{center}}"


def _table(table: Table) -> str:
    body = "\n\\midrule\n".join("\n".join(map(_row, section)) for section in table.sections)
    opening = rf"\begin{{tabular}}{{{table.alignments}}}"
    return "\n".join([opening, r"\toprule", body, r"\bottomrule", r"\end{tabular}"])


def _row(row: Row) -> str:
    cells = (_mathematics(cell) if isinstance(cell, Numeral) else escape(cell) for cell in row)
    return " & ".join(cells) + r" \\"


def _mathematics(numeral: str) -> str:
    text = re.sub(r"e([+-]\d+)", lambda match: rf"\times10^{{{int(match[1])}}}", numeral)
    text = re.sub(r",(?=\d)", "{,}", text).replace("inf", r"\infty").replace("%", r"\%")
    text = re.sub(r"\*+$", r"^{\g<0>}", text).replace("}^{*", "}{}^{*")  # stars, also after a power
    return f"${text}$" if text else ""


def _remarks(remarks: Remarks) -> str:
    lines = [escape(sentence) + r"\par" for sentence in remarks.sentences]
    if remarks.heading is not None:
        lines.insert(0, rf"\textit{{{escape(remarks.heading)}.}}")
    return "\n".join([r"{\footnotesize\raggedright", *lines, "}"])
