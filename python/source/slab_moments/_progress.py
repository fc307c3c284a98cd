"""A line on standard error that says how far a long run has come."""

import sys
import time

# A run that is over sooner shows nothing.
PATIENCE = 2.0
REDRAW_INTERVAL = 0.25


def is_watched() -> bool:
    """Whether standard error goes to a terminal or a notebook."""
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


class ProgressLine:
    """Is called with the share of the work that is done."""

    def __init__(self) -> None:
        self._start = time.monotonic()
        self._due = PATIENCE
        self._width = 0

    def __call__(self, share: float) -> None:
        elapsed = time.monotonic() - self._start
        if elapsed >= self._due and 0 < share < 1:
            self._due = elapsed + REDRAW_INTERVAL
            line = f"{share:4.0%}  {elapsed:.0f} s so far, {elapsed * (1 - share) / share:.0f} s left"
            self._width = max(self._width, len(line))
            print("\r" + line.ljust(self._width), end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._width:
            print("\r" + " " * self._width + "\r", end="", file=sys.stderr, flush=True)
            self._width = 0
