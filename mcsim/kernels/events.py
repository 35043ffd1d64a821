"""Hear when Numba compiles. Its events have no name outside `numba.core`, so mcsim can do without them."""

from collections.abc import Callable
from contextlib import suppress


def listen_to_compiler(on_start: Callable[[str], None], on_end: Callable[[], None] = lambda: None) -> None:
    """Call `on_start` with the module of each function that is compiled. One that comes from a cache is no event."""
    with suppress(ImportError, AttributeError):
        from numba.core import event

        class Listener(event.Listener):  # type: ignore[misc]
            def on_start(self, compiling: event.Event) -> None:
                on_start(str(getattr(compiling.data.get("dispatcher"), "__module__", "")))

            def on_end(self, _: event.Event) -> None:
                on_end()

        event.register("numba:compile", Listener())
