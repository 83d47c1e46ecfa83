"""A progress bar that short work never shows, or pays for."""

import atexit
import sys
import threading
import time
from collections.abc import Callable
from typing import Any, TextIO

QUIET_SECONDS = 2.0

# Python aborts if it exits while a daemon thread is writing to stderr. So a bar writes only while
# it holds this lock, and the exiting thread takes the lock for good.
_WRITING = threading.Lock()
atexit.register(_WRITING.acquire, timeout=1)


class Bar:
    """Shows progress on stderr. It takes tqdm's options. Use it with `contextlib.closing`.

    A terminal or a Jupyter notebook gets a bar that is redrawn in place. A file or a pipe gets a
    plain line each time that the elapsed time has doubled.
    """

    def __init__(self, wanted: bool, n_threads: int | None = None, **options: Any) -> None:
        self._stream: TextIO | None = sys.stderr if wanted else None
        self._n_threads, self._options = n_threads, options
        self._started, self._due = time.monotonic(), QUIET_SECONDS
        self._bar: Any = None
        self.done = 0

    def advance(self, count: int = 1, remark: str = "") -> None:
        self.done += count
        if time.monotonic() - self._started >= self._due:
            self._write(lambda stream: self._show(stream, remark))

    def close(self) -> None:
        if self._bar is not None:
            self._write(lambda _: self._bar.close())

    def _write(self, action: Callable[[TextIO], None]) -> None:
        if self._stream is None or not _WRITING.acquire(blocking=False):
            return
        try:
            action(self._stream)
        except (OSError, ValueError):  # a closed stream or a full disk must not cost the result
            self._stream = None
        finally:
            _WRITING.release()

    def _show(self, stream: TextIO, remark: str) -> None:
        from tqdm import tqdm

        remarks = [remark] if remark else []
        if self._n_threads is not None:
            remarks.append("1 thread" if self._n_threads == 1 else f"{self._n_threads} threads")
        postfix = ", ".join(remarks)
        if self._bar is not None:
            self._bar.set_postfix_str(postfix, refresh=False)
            self._bar.update(self.done - self._bar.n)
        elif _redraws(stream):
            self._bar = tqdm(
                file=stream, initial=self.done, postfix=postfix, leave=False, **self._options
            )
        else:
            elapsed = time.monotonic() - self._started
            options = {"total": None, "prefix": self._options.get("desc"), **self._options}
            line = tqdm.format_meter(
                self.done, elapsed=elapsed, ncols=0, postfix=postfix, **options
            )
            print(line, file=stream, flush=True)
            self._due = 2 * elapsed


def _redraws(stream: TextIO) -> bool:
    """Whether a carriage return overwrites the line. Jupyter's does, though it is no terminal."""
    is_terminal = hasattr(stream, "isatty") and stream.isatty()
    return is_terminal or type(stream).__module__.startswith("ipykernel")
