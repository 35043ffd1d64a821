"""Keep absolute paths and the values of environment variables out of what others will read."""

import hashlib
import os
import re
from pathlib import Path
from typing import NamedTuple

_ROOT = r"(?:[A-Za-z]:[\\/]+|\\\\+|/)"
# The folders of an absolute path. Only a quoted one may hold spaces.
_FOLDERS = re.compile(
    rf"""(?<=['"]){_ROOT}(?:[^\s'"/\\][^'"/\\\n]*[\\/]+)+(?=[^'"/\\\n]*['"])"""
    rf"""|(?<![\w.:/\\)\]}}~]){_ROOT}(?:[^\s'"/\\:,()]+[\\/]+)+"""
)
_SHORTEST_SECRET = 4  # a shorter value, such as 1, would be found in many a message by chance


def is_absolute_path(value: object) -> bool:
    """Whether a value is a text that names a folder from the root, on any system."""
    return isinstance(value, str) and bool(re.match(rf"{_ROOT}[\w.][^/\\\n]*[\\/]", value))


def _with_short_name(text: str, folder: str, inside: str, itself: str) -> str:
    if not Path(folder).is_absolute() or not Path(folder).name:
        return text
    pattern = r"(?<![\w.])" + r"[\\/]+".join(map(re.escape, re.split(r"[\\/]", folder)))  # repr doubles a backslash
    return re.sub(pattern + r"(?![\w-]|\.\w)", itself, re.sub(pattern + r"[\\/]+", inside, text))


def without_paths(text: str, study: Path | None = None) -> str:
    """The text with each absolute path made relative to the `study`, or to ~, or else cut down to .../NAME."""
    if "/" not in text and "\\" not in text:
        return text
    if study:
        text = _with_short_name(text, str(study), "", ".")
    text = _with_short_name(text, os.path.expanduser("~"), "~/", "~")  # noqa: PTH111  (Path.home may raise)
    return _FOLDERS.sub(".../", text)


def variable_digest(name: str) -> str | None:
    """A digest of an environment variable, or None if it is not set. It is slow, so as to hinder guessing."""
    if name not in os.environ:
        return None
    return hashlib.pbkdf2_hmac("sha256", os.fsencode(os.environ[name]), name.encode(), 100_000).hex()[:24]


class Redaction(NamedTuple):
    """What is taken out of the messages of a run before they are stored."""

    study: Path | None = None
    variables: tuple[str, ...] = ()

    def applied(self, message: str) -> str:
        values = {os.environ.get(name, ""): name for name in self.variables}
        for value in sorted(values, key=len, reverse=True):
            if len(value) >= _SHORTEST_SECRET:
                for spelling in (value, repr(value)[1:-1]):
                    message = message.replace(spelling, f"${values[value]}")
        return without_paths(message, self.study)
