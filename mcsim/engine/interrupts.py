"""Make sure that Ctrl-C stops the work, though a library swallows the KeyboardInterrupt."""

import _thread
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_PAUSE = 0.1  # seconds, after which it is raised again


def _is_stopping() -> bool:
    """Whether the main thread is in a `finally` or the like, because of a KeyboardInterrupt."""
    error = sys.exception()
    while error and not isinstance(error, KeyboardInterrupt):
        error = error.__context__
    return error is not None


@contextmanager
def insisting_on_ctrl_c() -> Iterator[None]:
    """After Ctrl-C, raise KeyboardInterrupt again and again until the block is left.

    pyarrow drops any error from its late import of pandas, and so does a user's bare `except`.
    """
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    has_left, is_pressed, is_leaving = threading.Event(), False, False

    def insist() -> None:
        while not has_left.wait(_PAUSE):
            if is_pressed:
                _thread.interrupt_main()

    def on_signal(*_: object) -> None:
        nonlocal is_pressed
        is_pressed = True
        if not is_leaving and not _is_stopping():
            raise KeyboardInterrupt

    thread = threading.Thread(target=insist, daemon=True)
    thread.start()
    signal.signal(signal.SIGINT, on_signal)
    try:
        yield
    except Exception:
        if not is_pressed:  # or else it is what some library made of the interrupt
            raise
    finally:
        is_leaving = True
        has_left.set()
        thread.join()
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if is_pressed:
        raise KeyboardInterrupt
