"""The one exception for a user's mistake, and help in wording it."""

import errno
import re
import shlex
import sys
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path
from typing import SupportsInt

_RESOURCE_ERRORS = ("ENOSPC", "EDQUOT", "EFBIG", "ENOMEM", "EAGAIN", "EMFILE", "ENFILE", "EIO", "ESTALE", "EROFS")


class InputError(ValueError):
    """Bad data, a bad option or a bad config. The message names the cause and the remedy."""


def unknown(kind: str, name: object, known: Iterable[str], prefix: str = "") -> InputError:
    """The error for a name that is not among `known`: it suggests the nearest, or else lists them."""
    names = list(known)
    by_lower_case = {candidate.lower(): candidate for candidate in names}
    nearest = get_close_matches(str(name).lower(), by_lower_case, n=1)
    if nearest:
        remedy = f"Did you mean '{prefix}{by_lower_case[nearest[0]]}'?"
    else:
        remedy = f"Choose from: {', '.join(names)}." if names else "There are none."
    return InputError(f"unknown {kind} '{prefix}{name}'. {remedy}")


def counted(count: SupportsInt, noun: str) -> str:
    return f"{int(count):,} {noun}{'' if count == 1 else 's'}"


def quoted(word: object) -> str:
    """A path as it must be typed in a command. cmd.exe knows only double quotes."""
    if sys.platform != "win32":
        return shlex.quote(str(word))
    return str(word) if re.fullmatch(r"[\w.:/\\-]+", str(word)) else f'"{word}"'


def is_resource_error(error: BaseException) -> bool:
    """Whether an error, or one behind it, is for lack of memory or space, or from a faulty disk or Numba cache."""
    chain = [error]
    while (cause := chain[-1].__cause__ or chain[-1].__context__) and cause not in chain:
        chain.append(cause)
    for each in chain:
        code = errno.errorcode.get(each.errno or 0) if isinstance(each, OSError) else None
        modules = (frame.f_globals.get("__name__") for frame, _ in traceback.walk_tb(each.__traceback__))
        if isinstance(each, MemoryError) or code in _RESOURCE_ERRORS or "numba.core.caching" in modules:
            return True
    return False


@contextmanager
def located(where: str) -> Iterator[None]:
    """Put `where` before the message of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {error}") from error.__cause__


@contextmanager
def raised_by_user(what: str) -> Iterator[None]:
    """Turn an exception in a user's code into a message that gives its file and line."""
    try:
        yield
    except InputError:
        raise
    except SyntaxError as error:
        raise InputError(f"{error.filename}, line {error.lineno}: {error.msg}. Correct it.") from error
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        libraries = (str(Path(__file__).parent), sys.prefix, sys.base_prefix, "<frozen")
        frame = next((each for each in reversed(frames) if not each.filename.startswith(libraries)), frames[-1])
        raise InputError(
            f"{frame.filename}, line {frame.lineno}: {what} raised {type(error).__name__}: {error}"
        ) from error
