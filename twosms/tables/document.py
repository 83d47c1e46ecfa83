"""A report that prints as text, HTML or LaTeX."""

from collections.abc import Iterable

from twosms.tables import html, latex, text
from twosms.tables.parts import Part, Table


class Summary:
    """Prints as text, and shows as HTML in a notebook. Names appear as they were typed."""

    def __init__(self, title: str, parts: Iterable[Part]) -> None:
        self._title = title
        # Stored summaries hold this attribute by name.
        self._blocks = [part for part in parts if isinstance(part, Table) or part.sentences]

    def as_text(self) -> str:
        """Plain text, for a font of fixed width."""
        return text.render(self._title, self._blocks, text.plain)

    def as_html(self) -> str:
        """An HTML fragment."""
        return html.render(self._title, self._blocks)

    def as_latex(self, *, notes: bool = True) -> str:
        """A LaTeX fragment that needs booktabs, and may go inside a `table` environment.

        Args:
            notes: False leaves out the title, remarks and warnings, for a caption of your own.
        """
        if not notes:
            return latex.render(None, [part for part in self._blocks if isinstance(part, Table)])
        return latex.render(self._title, self._blocks)

    def __repr__(self) -> str:
        return text.render(self._title, self._blocks, text.printable)

    def _repr_html_(self) -> str:
        return self.as_html()
