"""The progress bar of a long search."""

from twosms._util.progress import Bar


class SearchBar(Bar):
    """Shows the best score and its bound."""

    def __init__(self, n_problems: int, n_threads: int | None = None) -> None:
        layout: dict[str, object] = {"total": n_problems, "unit": "problem"}
        if n_problems == 1:
            layout = {"bar_format": "{desc}: {elapsed}{postfix}"}
        super().__init__(True, n_threads, desc="Searching", mininterval=0.5, miniters=0, **layout)

    def show(self, solved: int, score: float, upper_bound: float) -> None:
        self.advance(solved - self.done, f"best score {score:.8g}, bound {upper_bound:.8g}")
