"""The progress of a long job, on one line of standard error."""

import sys
import time
from collections.abc import Callable

Progress = bool | Callable[[float, str], object] | None

QUIET_SECONDS = 2.0


class ProgressLine:
    """Shows steps if asked to, and by default on a terminal or in a notebook once a job has taken a while."""

    def __init__(self, progress: Progress) -> None:
        is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        self._progress = is_watched if progress is None else progress
        self._quiet_until = time.monotonic() + (QUIET_SECONDS if progress is None else 0)
        self._width = 0

    def step(self, fraction: float, phase: str, terms: int) -> None:
        if callable(self._progress):
            self._progress(fraction, phase)
        elif self._progress and time.monotonic() >= self._quiet_until:
            self._show(f"{min(fraction, 0.99):4.0%} {phase}" + (f", terms so far: {terms}" if terms else ""))

    def clear(self) -> None:
        if self._width:
            self._show("")

    def _show(self, text: str) -> None:
        self._width = max(self._width, len(text))
        print(f"\r{text:{self._width}}\r", end="", file=sys.stderr, flush=True)
