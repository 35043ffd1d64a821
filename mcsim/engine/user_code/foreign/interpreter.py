"""An R or Octave process that stays, and answers one request after another.

A request asks for some calls. It has five 32-bit integers (its kind, a number, the rows and columns of a matrix, and
the count of calls), then a seed for each call, and then a matrix of doubles for each. The answer is doubles alone: the
count of those that follow, and for each call a `ReplyStatus`, a value and a list of warnings.
Both go through pipes of their own, so a function may print and read as it likes.
"""

import atexit
import os
import pickle
import signal
import struct
import subprocess
import threading
from collections.abc import Mapping
from contextlib import suppress
from enum import IntEnum
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mcsim.arrays import Floats
from mcsim.engine.children import FAULTS, ONE_THREAD, Guard
from mcsim.engine.user_code.foreign.languages import Language
from mcsim.engine.user_code.foreign.wire import decoded, encoded
from mcsim.errors import InputError

_HEADER = struct.Struct("5i")
_GRACE = 2  # seconds in which an idle interpreter may end by itself, and tidy up
_MOST_BOUND = 1000


class RequestKind(IntEnum):
    LOAD = 0  # a function, which gets the number
    BIND = 1  # a loaded function and its options, which together get the number
    CALL = 2  # what was bound to the number, on doubles
    CALL_ON_INTEGER = 3


class ReplyStatus(IntEnum):
    RETURNED = 0
    RAISED = 1  # the value is the message and the trace
    OUT_OF_MEMORY = 2
    LACKS_PACKAGE = 3  # the value is the message, the trace and the package


class Reply(NamedTuple):
    status: float
    value: Any
    warnings: list[str]


def _caller() -> tuple[int, int]:
    return os.getpid(), threading.get_ident()


class Interpreter:
    """A process that works in `folder`. What it prints goes to standard error."""

    def __init__(self, language: Language, folder: Path) -> None:
        command = language.command()
        self.language, self._owner, self._is_alive = language, _caller(), True
        self.loaded: dict[Any, Any] = {}  # by their targets, in the order of their numbers
        self._bound: dict[tuple[int, bytes], int] = {}
        self._guard = Guard()
        (their_requests, requests), (answers, their_answers) = os.pipe(), os.pipe()
        self._requests, self._answers = os.fdopen(requests, "wb"), os.fdopen(answers, "rb")
        pipes = {"MCSIM_REQUESTS": f"/dev/fd/{their_requests}", "MCSIM_ANSWERS": f"/dev/fd/{their_answers}"}
        try:
            self._process = subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=2,
                cwd=folder,
                env=os.environ | ONE_THREAD | pipes,
                pass_fds=(their_requests, their_answers),
                process_group=self._guard.group,
            )
        except OSError as error:
            self._close()
            raise InputError(f"cannot start {command[0]}: {error.strerror}. Check {language.variable}.") from error
        finally:
            os.close(their_requests)
            os.close(their_answers)

    @property
    def is_usable(self) -> bool:
        """Whether it runs, and was started by the caller. Another thread or a fork would mix up the answers."""
        return self._is_alive and self._owner == _caller()

    def ask(self, kind: RequestKind, number: int, inputs: Floats, seeds: bytes) -> list[Reply]:
        """A reply for each of the matrices. If the process ends, raises its language's error or MemoryError."""
        count, rows, columns = inputs.shape
        try:
            self._requests.write(_HEADER.pack(kind, number, rows, columns, count) + seeds + inputs.mT.tobytes())
            self._requests.flush()
            size = 8 * int(struct.unpack("d", self._answers.read(8))[0])
            answer = np.frombuffer(self._answers.read(size), count=size // 8)
        except (BrokenPipeError, struct.error, ValueError):
            raise self._ending() from None
        except BaseException:  # such as Ctrl-C, after which its answer would be taken for that of the next request
            self.end(grace=0)
            raise
        replies, start = [], 0
        for _ in range(count):
            value, middle = decoded(answer, start + 1)
            warnings, end = decoded(answer, middle)
            replies.append(Reply(answer.item(start), value, warnings))
            start = end
        return replies

    def send(self, kind: RequestKind, number: int, value: Any) -> Reply:
        """The reply to a request with any value. Its seed is fixed, so what a file draws as it is loaded repeats."""
        seed = np.random.SFC64(0).random_raw(self.language.seed_words).tobytes()
        return self.ask(kind, number, np.array(encoded(value), float)[None, :, None], seed)[0]

    def bound(self, function: int, options: Mapping[str, Any]) -> int:
        """The number of a loaded function with these options, which are sent only once."""
        key = function, pickle.dumps(options)
        if key not in self._bound:
            if len(self._bound) == _MOST_BOUND:
                self._bound.clear()
            reply = self.send(RequestKind.BIND, len(self._bound) + 1, {"callee": function, "options": options})
            if reply.status:
                raise self.language.error(reply.value[0])
            self._bound[key] = len(self._bound) + 1
        return self._bound[key]

    def _ending(self) -> Exception:
        self.end()
        name, code = self.language.name, self._process.returncode
        if code >= 0:
            return self.language.error(f"{name} ended with the exit code {code}")
        how = next((each.name for each in signal.Signals if each == -code), f"signal {-code}")
        if how in FAULTS:
            return self.language.error(f"{name} crashed with {how}")
        return MemoryError(f"{name} was killed by {how}")  # from outside, so it is no failure of the function

    def _close(self) -> None:
        for pipe in (self._requests, self._answers):
            with suppress(OSError):
                pipe.close()
        self._guard.kill_group()

    def end(self, grace: float = _GRACE) -> None:
        """End the process, and all that it has started."""
        if self.is_usable:
            self._is_alive = False
            with suppress(OSError, subprocess.TimeoutExpired):
                self._requests.close()
                self._process.wait(grace)
            self._close()
            self._process.wait()


class _Running(threading.local):
    """The interpreters of a thread, by their language and their folders."""

    def __init__(self) -> None:
        self.interpreters: dict[tuple[str, Path, Path], Interpreter] = {}


_running = _Running()


def interpreter_of(language: Language, folder: Path, scope: Path) -> Interpreter:
    """The one that works in `folder` for the functions of `scope`. It is started if there is none."""
    key = language.name, folder, scope
    if not (found := _running.interpreters.get(key)) or not found.is_usable:
        found = _running.interpreters[key] = Interpreter(language, folder)
    return found


@atexit.register
def end_interpreters() -> None:
    """End those of this thread. A function that is called later starts its own again."""
    while _running.interpreters:
        _running.interpreters.popitem()[1].end()
