"""Progress and notices, on standard error."""

import sys
import time
from contextlib import suppress


def duration(seconds: float) -> str:
    minutes = round(seconds / 60)
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{minutes} min" if minutes < 100 else f"{minutes // 60} h {minutes % 60} min"


def notice(message: str, end: str = "\n") -> None:
    with suppress(OSError):  # a full log or a closed terminal is no reason to stop a run
        print(message, end=end, file=sys.stderr, flush=True)


class Progress:
    """One line that is rewritten on a terminal. Elsewhere it is plain lines, ever further apart."""

    def __init__(self, title: str) -> None:
        self._title, self._began = title, time.monotonic()
        self._on_terminal = sys.stderr.isatty()
        self._next = 0.5 if self._on_terminal else 3.0
        self._shown, self._share = False, 0.0

    def show(self, share: float, seconds_left: float) -> None:
        elapsed = time.monotonic() - self._began
        share = self._share = max(share, self._share)  # the estimate may fall, which would look like a step back
        self.say(f"{share:.0%} after {duration(elapsed)}, about {duration(seconds_left)} left")

    def say(self, news: str) -> None:
        elapsed = time.monotonic() - self._began
        if elapsed >= self._next:
            self._next = elapsed + (0.2 if self._on_terminal else min(max(elapsed / 4, 5), 300))
            self._write(f"{self._title}: {news}")

    def tell(self, message: str) -> None:
        """A notice on a line of its own."""
        notice(f"\r\x1b[K{message}" if self._on_terminal else message)

    def close(self, outcome: str) -> None:
        if self._shown:
            self._write(f"{self._title}: {outcome} after {duration(time.monotonic() - self._began)}")
            notice("", end="\n" * self._on_terminal)

    def _write(self, line: str) -> None:
        self._shown = True
        notice(f"\r{line}\x1b[K" if self._on_terminal else f"{line}\n", end="")
