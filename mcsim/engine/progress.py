"""Progress and notices, on standard error."""

import sys
import time
from contextlib import suppress

_MOST_LISTED = 12


def duration(seconds: float) -> str:
    minutes = round(seconds / 60)
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{minutes} min" if minutes < 100 else f"{minutes // 60} h {minutes % 60} min"


def short_list(heading: str, items: list[str]) -> list[str]:
    """The lines of a heading and its first few items. No lines if there are no items."""
    if len(items) > _MOST_LISTED:
        items = [*items[:_MOST_LISTED], f"and {len(items) - _MOST_LISTED:,} more"]
    return [heading, *(f"  {item}" for item in items)] if items else []


def notice(message: str) -> None:
    with suppress(OSError):  # a full log or a closed terminal is no reason to stop a run
        print(message, file=sys.stderr, flush=True)


class Progress:
    """A bar on a terminal. In a log it is plain lines, ever further apart."""

    def __init__(self, title: str) -> None:
        self._title, self._began = title, time.monotonic()
        self._share, self._next_line, self._is_shown = 0.0, 3.0, False
        self._bar = None
        if sys.stderr.isatty():
            from tqdm import tqdm

            self._bar = tqdm(
                total=1.0, bar_format="{bar:12} {desc}", delay=0.5, miniters=0, leave=False, dynamic_ncols=True
            )

    def show(self, share: float, seconds_left: float) -> None:
        self._share = max(share, self._share)  # the estimate may fall, which would look like a step back
        elapsed = time.monotonic() - self._began
        self.say(f"{self._share:.0%} after {duration(elapsed)}, about {duration(seconds_left)} left")

    def say(self, news: str) -> None:
        """Show how the work stands, unless that was shown a moment ago."""
        elapsed = time.monotonic() - self._began
        if self._bar is not None:
            self._bar.set_description_str(f"{self._title}: {news}", refresh=False)
            self._is_shown |= bool(self._bar.update(self._share - self._bar.n))
        elif elapsed >= self._next_line:
            self._next_line, self._is_shown = elapsed + min(max(elapsed / 4, 5), 300), True
            notice(f"{self._title}: {news}")

    def tell(self, message: str) -> None:
        """Give a notice on a line of its own."""
        if self._bar is not None:
            self._bar.clear()
        notice(message)

    def close(self, outcome: str) -> None:
        if self._bar is not None:
            self._bar.close()
        if self._is_shown:
            notice(f"{self._title}: {outcome} after {duration(time.monotonic() - self._began)}")
