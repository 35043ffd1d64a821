"""The one exception for a user's mistake, and help in wording it."""

import sys
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path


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
