"""The progress bar of a long search."""

from twosms._util.progress import Bar


class SearchBar(Bar):
    """Shows the best score and its bound."""

    def __init__(self, n_problems: int) -> None:
        layout = "{desc}: {elapsed}{postfix}" if n_problems == 1 else None
        super().__init__(
            True, desc="Searching", total=n_problems, unit="problem", bar_format=layout,
            mininterval=0.5, miniters=0,
        )  # fmt: skip

    def show(self, solved: int, score: float, upper_bound: float) -> None:
        self.advance(solved - self.done, f"best score {score:.8g}, bound {upper_bound:.8g}")
