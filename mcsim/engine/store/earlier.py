"""What is particular to the runs of formats 1 and 2: the keys that they lack, and how they named code and jobs."""

import hashlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from mcsim.digest import digest

FIRST_WITH_REVISIONS = 3  # earlier formats keyed each job by fingerprints of mcsim's own code
ABSENT_SETTINGS: dict[str, Any] = {"plot": None, "labels": {}, "timeout": None}  # in format 1
_NUMERICS, _CODE_OF = "mcsim's numerics", "the code of "


def text_fingerprint(files: Mapping[str, bytes]) -> str:
    """The fingerprint that format 1 gave a user's function, from the whole text of its modules."""
    return hashlib.sha256(b"\0".join(files.values())).hexdigest()[:24]


def moved_projects(recorded: Path, typed_out: Path, out: Path) -> list[Path]:
    """Where a project may lie now, if it was moved. Format 1 noted only its folder, and `out` as it was typed."""
    began = Path(*out.parts[: -len(typed_out.parts) or None])
    if typed_out.is_absolute() or (recorded.is_dir() and recorded.is_relative_to(began)):
        return []
    return [began.joinpath(*recorded.parts[index + 1 :]) for index in range(len(recorded.parts))]


class Named(NamedTuple):
    """A function as an earlier run knew it. A built-in one has no fingerprint here."""

    name: str
    fingerprint: str = ""


def key_in_format_1(code: Mapping[str, Any], stream: str, process: Named, method: Named, options: Any) -> str:
    """The key of a job, from the `code` of the run's manifest and the key of the job's stream."""
    name = method.name if method.fingerprint else f"mcsim.methods.{method.name}"
    return digest(digest(stream, process.fingerprint), code.get(_NUMERICS), name, method.fingerprint, options)


def _code_in_format_2(code: Mapping[str, Any], function: Named, is_method: bool) -> dict[str, Any]:
    if function.fingerprint:
        caller = "mcsim.methods.framework.plain" if is_method else "mcsim.processes.plain"
        return {caller: code.get(_CODE_OF + caller), function.name: function.fingerprint}
    for entry, fingerprint in code.items():
        path = entry.removeprefix(_CODE_OF)
        if path != entry and path.endswith(f".{function.name}") and path.startswith("mcsim.processes.") != is_method:
            return {path: fingerprint}
    return {}


def key_in_format_2(
    code: Mapping[str, Any],
    stream: str,
    samplers: Sequence[Named],
    method: Named,
    options: Any,
    editions: Mapping[str, int],
) -> str:
    """As `key_in_format_1`. `samplers` are the process and its additions."""
    used = {"mcsim.sampling.streams": code.get(_NUMERICS)}
    for function in samplers:
        used |= _code_in_format_2(code, function, is_method=False)
    samples = digest(stream, digest(list(used.items())))
    used |= _code_in_format_2(code, method, is_method=True)
    if "calibrate" in options:
        used["mcsim.inference.calibratable"] = code.get(f"{_CODE_OF}mcsim.inference.calibratable")
    family = digest(list(used.items()))
    key = digest(samples, family, options)
    return digest(key, editions[family]) if family in editions else key
