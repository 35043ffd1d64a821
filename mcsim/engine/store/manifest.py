"""manifest.json: how, when and with which code a run was made."""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, fields
from typing import Any, Self

from mcsim.engine.experiment.expressions import is_lookup
from mcsim.engine.experiment.settings import Settings
from mcsim.engine.store.earlier import ABSENT_SETTINGS
from mcsim.written import Marks, with_marks

DECLARED = "the file "  # in `code`, before the path of one of `files`
MACHINE_KEYS = ("out", "n_jobs", "shard", "backend")  # keys that change no number


@dataclass(frozen=True, kw_only=True)
class Manifest:
    """A field whose default is None is absent from the file until it has a value."""

    format: int
    run: str  # its id
    experiment: str
    folder: str  # of the experiment and its code
    folder_from_out: str | None = None  # the same from the results folder, for a project that is copied or moved
    seed: int
    config: dict[str, Any]  # the `settings` as JSON
    sequences: Marks | None = None  # the lists in `config` that were given as tuples or arrays
    own_keys: dict[str, Any] | None = None  # the user's own keys, through which `config` refers to the environment
    environment: dict[str, str | None] | None = None  # a digest of each such variable, or None if it was not set
    code: dict[str, Any]  # the fingerprints of functions and `files`, and the parameters in each file of dgp/
    versions: dict[str, str]  # of mcsim, Python and the libraries, when the run was begun
    other_versions: list[dict[str, str]] | None = None  # every other such set that the folder has met
    interpreters: dict[str, str] | None = None  # the versions of R and Octave and their packages, if any ran
    commit: str | None = None  # of mcsim, if it was installed from git
    started: str
    finished: str | None
    seconds: float | None = None
    failures: list[dict[str, Any]] | None = None
    warnings: list[dict[str, Any]] | None = None

    @property
    def settings(self) -> Settings:
        """A copy of the run's settings, which the caller may change. Some may be references to the environment."""
        return Settings(**with_marks(_restored(ABSENT_SETTINGS | self.config), self.sequences or []))

    def as_experiment(self) -> dict[str, Any]:
        """What an experiment's file must say to repeat the run on any machine."""
        settings = {key: value for key, value in self.settings.as_dict().items() if key not in MACHINE_KEYS}
        return settings | (self.own_keys or {})

    @property
    def user_functions(self) -> dict[str, str]:
        """The fingerprint of each of the user's functions. The other entries of `code` are named in words."""
        return {name: fingerprint for name, fingerprint in self.code.items() if _is_function(name)}

    @property
    def declared_files(self) -> dict[str, str]:
        """The digest of each file that `files` named, by its path from the experiment's folder."""
        return {name.removeprefix(DECLARED): each for name, each in self.code.items() if name.startswith(DECLARED)}

    def to_json(self) -> dict[str, Any]:
        optional = {each.name for each in fields(self) if each.default is None}
        return {key: value for key, value in vars(self).items() if value is not None or key not in optional}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        """Raises TypeError if a key is missing."""
        return cls(**{each.name: stored[each.name] for each in fields(cls) if each.name in stored})


def _is_function(name: str) -> bool:
    """Of the names of functions, only those with the path of an R or Octave file may hold a space."""
    return " " not in name or (("::" in name or name.endswith(".m")) and not name.startswith(DECLARED))


def functions_by_value(value: Any) -> Iterator[str]:
    """The functions that were passed as objects, of which a manifest has only the name."""
    if isinstance(value, dict) and value.keys() == {"function"}:
        yield value["function"]
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from functions_by_value(item)


def _restored(value: Any) -> Any:
    """A value as it was before JSON made text of the keys of its lookups."""
    if isinstance(value, list):
        return [_restored(item) for item in value]
    if not isinstance(value, dict):
        return value
    restored = {}
    for key, item in value.items():
        with suppress(ValueError):
            if is_lookup(value) and not isinstance(json.loads(key), list | dict | str):
                key = json.loads(key)
        restored[key] = _restored(item)
    return restored
