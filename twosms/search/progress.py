"""The progress bar of a long search."""

import time
from typing import Any

QUIET_SECONDS = 2.0


class SearchBar:
    """Shows the best score and its bound, once the search has turned out to be long."""

    def __init__(self, n_problems: int) -> None:
        self._n_problems = n_problems
        self._started = time.monotonic()
        self._bar: Any = None

    def show(self, solved: int, score: float, upper_bound: float) -> None:
        if time.monotonic() - self._started < QUIET_SECONDS:
            return
        standing = f"best score {score:.8g}, bound {upper_bound:.8g}"
        if self._bar is None:
            from tqdm import tqdm

            self._bar = tqdm(
                desc="Searching",
                total=self._n_problems,
                initial=solved,
                unit="problem",
                bar_format="{desc}: {elapsed}{postfix}" if self._n_problems == 1 else None,
                mininterval=0.5,
                miniters=0,
                leave=False,
            )
        self._bar.set_postfix_str(standing, refresh=False)
        self._bar.update(solved - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
