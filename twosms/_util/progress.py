"""A progress bar that short work never shows, or pays for."""

import time
from typing import Any

QUIET_SECONDS = 2.0


class Bar:
    """Takes tqdm's options. Use it with `contextlib.closing`."""

    def __init__(self, wanted: bool, **options: Any) -> None:
        self._wanted, self._options, self._started = wanted, options, time.monotonic()
        self._bar: Any = None
        self.done = 0

    def advance(self, count: int = 1, remark: str = "") -> None:
        self.done += count
        if self._bar is not None:
            self._bar.set_postfix_str(remark, refresh=False)
            self._bar.update(count)
        elif self._wanted and time.monotonic() - self._started >= QUIET_SECONDS:
            from tqdm import tqdm

            self._bar = tqdm(initial=self.done, postfix=remark, leave=False, **self._options)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
