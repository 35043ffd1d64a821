"""Compose an experiment: the root config, then the experiment's file with its defaults, then the overrides."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Self

from omegaconf import DictConfig

from mcsim.engine.experiment import catalog, composing, overrides, yaml_file
from mcsim.engine.experiment.environment import References
from mcsim.engine.experiment.expansion import check_size
from mcsim.engine.experiment.expressions import references
from mcsim.engine.experiment.grid import axes_of
from mcsim.engine.experiment.merging import Draft, merge, override
from mcsim.engine.experiment.overrides import Change
from mcsim.engine.experiment.settings import Settings
from mcsim.engine.experiment.values import as_numbers, tidy
from mcsim.engine.progress import notice
from mcsim.errors import InputError, located, unknown
from mcsim.options import Seed, Within, checked
from mcsim.sampling.tails import Tail

_TYPES: dict[str, Any] = {
    "description": str,
    "reps": Annotated[int, Within(1, 100_000_000)],
    "seed": Seed,
    "n_jobs": Annotated[int, Within(-1, 4096)] | None,
    "mcse": Annotated[float, Within(1e-100)] | None,
    "timeout": Annotated[float, Within(0, open=True)] | None,
    "truth": dict,
    "table": dict,
}
_NUMBERS = ("reps", "seed", "n_jobs", "mcse", "timeout", "truth", "table")
# Overriding any other key changes what is simulated, so that the printed numbers no longer apply.
_HARMLESS = {
    "reps",
    "seed",
    "n_jobs",
    "out",
    "mcse",
    "timeout",
    "shard",
    "backend",
    "table",
    "description",
    "labels",
    "plot",
    "share_shocks",
    "null_cell",
}


@dataclass(frozen=True)
class Config:
    """A composed experiment."""

    name: str
    folder: Path  # where its modules and its own dgp/ lie
    settings: Settings
    published: Path | None = None  # the printed numbers, under the table that has the file's name
    departures: tuple[str, ...] = ()  # overrides that change the design
    redo: tuple[str, ...] = ()  # methods whose stored work is not to be used
    tails: Mapping[str, Tail] = field(default_factory=dict)  # of methods, as an earlier run of a search showed them
    references: References = field(default_factory=References)  # the settings that came from the environment
    client: Any = None  # of Dask, if one was given as the backend

    def with_settings(self, **changes: Any) -> Self:
        return replace(self, settings=replace(self.settings, **changes))

    @property
    def out(self) -> Path:
        return Path(self.settings.out or Path("results", "runs", self.name)).expanduser()

    @property
    def shard(self) -> tuple[int, int] | None:
        """This shard, counted from 1, and the number of shards."""
        text = self.settings.shard
        if text is None:
            return None
        match = re.fullmatch(r"\s*(\d+)\s*/\s*(\d+)\s*", str(text))
        if not match or not 1 <= int(match[1]) <= int(match[2]) <= 100_000:
            raise InputError(f"shard must be K/N with 1 <= K <= N <= 100000, as in shard=3/16, not {text}.")
        return int(match[1]), int(match[2])


@cache
def _root(backend: str) -> dict[str, Any]:
    if backend not in (backends := composing.options_of("backend", ())):
        raise unknown("backend", backend, backends)
    return composing.composed({"defaults": ["config", "_self_"]}, [f"backend={backend}"], ())


def _backend(given: dict[str, Any]) -> dict[str, Any]:
    defaults = _root(str(given.get("name", "local")))["backend"]
    for key in [key for key in given if key not in defaults]:
        for other in composing.options_of("backend", ()):
            if key in _root(other)["backend"]:
                raise InputError(f"backend.{key} is a key of the {other} backend. Add backend={other}.")
        raise unknown(f"key of the {defaults['name']} backend", key, defaults, prefix="backend.")
    return defaults | given


def _add_file(
    settings: Draft, document: Mapping[str, Any], folders: Sequence[Path], choices: Sequence[str], depth: int = 0
) -> None:
    """`folders` are the file's own, and then the others that hold config groups."""
    document = tidy(document)
    if "hydra" in document:
        overrides.refuse_hydra_key("hydra")
    if "defaults" in document or choices:
        for key in {"dgp", "backend"} & {choice.partition("=")[0] for choice in choices} & document.keys():
            # The chosen file names the process or backend, and the parameters that this one sets stay.
            own = document[key] if isinstance(document[key], dict) else {}
            document[key] = {name: value for name, value in own.items() if name not in ("name", "_target_")}
        document = composing.composed(document, choices, folders)
    if (base := document.pop("extends", None)) is not None:
        if depth > 20:
            raise InputError("extends leads round in a circle. Remove one of the links.")
        path = catalog.find_experiment(checked("extends", base, str), folders[0])
        _add_file(settings, yaml_file.read(path), [path.parent, *folders[1:]], (), depth + 1)
    for key, value in document.items():
        merge(settings, key, value, folders[0])


def _is_choice(change: Change, document: Mapping[str, Any], folders: Sequence[Path]) -> bool:
    """Whether an override chooses from a config group. Otherwise it sets a value."""
    group = change.key.partition("@")[0]
    if "." in group or not (options := composing.options_of(group, folders)):
        return False
    is_listed = re.search(rf"[ /']{re.escape(group)}(@[\w.]*)?':", repr(document.get("defaults")))
    if change.prefix == "~":
        return bool(is_listed)
    chosen = change.value if isinstance(change.value, list) else [change.value]
    if not all(str(option) in options for option in chosen):
        return bool(is_listed) and isinstance(change.value, str) and group not in ("dgp", "methods", "measures")
    return bool(is_listed) or not _is_plain_name(group, change.value, folders)


def _is_plain_name(group: str, value: Any, folders: Sequence[Path]) -> bool:
    """Whether a value names a process or a shipped backend, and so only replaces the name in the experiment."""
    if group == "dgp":
        files = (catalog.processes(folder).get(str(value)) for folder in folders)
        return all("_target_" in yaml_file.read(path) for path in files if path)
    return group == "backend" and value in composing.options_of("backend", ())


def _choice(change: Change) -> str:
    if change.prefix == "~":
        return f"~{change.key}"
    value = f"[{','.join(map(str, change.value))}]" if isinstance(change.value, list) else f"'{change.value}'"
    return f"{change.key}={value}"


def _check_key(key: Any, settings: Draft, known: Collection[str]) -> None:
    if key in known:
        return
    if isinstance(settings["grid"], dict | list) and key in axes_of(settings["grid"]):
        raise InputError(f"'{key}' is an axis. Write grid.{key}=[...].")
    raise unknown("key", key, [*known, "extends", "defaults"])


def _apply(settings: Draft, changes: list[Change], known: Collection[str], folder: Path) -> list[str]:
    """Apply the overrides, and name those that change the design."""
    departures = []
    for change in sorted(changes, key=lambda change: "." in change.key):  # backend=slurm before backend.time=...
        head = change.key.partition(".")[0]
        _check_key(head, settings, known)
        if change.prefix == "~" and change.key == head:
            settings[head] = _blank().get(head)
        elif head not in settings and head != change.key:
            raise InputError(f"there is no {head} to change a part of. Give it a value as a whole.")
        elif override(settings, change, folder):
            continue
        if head not in _HARMLESS:
            departures.append(change.key)
    return departures


def _blank() -> Draft:
    return deepcopy(_root("local")) | {"methods": {}, "backend": {}}


def _checked_settings(settings: Draft, folders: Sequence[Path]) -> Settings:
    settings["backend"] = _backend(settings["backend"])
    settings = {key: value for key, value in composing.interpolated(settings).items() if key in _root("local")}
    for key, value in settings.items():
        if key != "description" and "'???'" in repr(value):
            raise InputError(f"{key} has a value that must be given (???). Give it as an override.")
    settings["methods"] = list(settings["methods"].values())
    settings["description"] = str(settings["description"] or "").strip()
    for key, annotation in _TYPES.items():
        value = as_numbers(settings[key], key) if key in _NUMBERS else settings[key]
        settings[key] = checked(key, value, annotation)
    if settings["n_jobs"] == 0:
        raise InputError("n_jobs must be at least 1, or -1 for all CPUs, not 0.")
    if settings["out"] is not None:
        settings["out"] = str(settings["out"])
    name = settings["dgp"].get("name")
    if isinstance(name, str) and name not in catalog.processes(folders[0]):
        elsewhere = (files[name] for files in map(catalog.processes, folders[1:]) if name in files)
        settings["dgp"]["name"] = str(next(elsewhere, name))
    return Settings(**settings)


def _from_python(experiment: Mapping[str, Any]) -> dict[str, Any]:
    document = composing.plain(experiment if isinstance(experiment, DictConfig) else dict(experiment))
    dgp = document.get("dgp")
    if isinstance(experiment, DictConfig) and isinstance(dgp, dict) and {"_target_", "description"} <= dgp.keys():
        # The caller's Hydra has put a whole file of dgp/ here. Its values are defaults, which an axis replaces.
        for axis in axes_of(document.get("grid") or {}):
            if axis in dgp and not references(dgp[axis]):
                notice(f"grid.{axis} takes the place of dgp.{axis}={dgp.pop(axis)}.")
    return document


def _without_client(settings: Any) -> tuple[Any, Any]:
    """The settings with `dask` in place of a Client of Dask as their backend, and that Client."""
    backend = settings.get("backend") if isinstance(settings, dict) else None
    return (settings | {"backend": "dask"}, backend) if hasattr(type(backend), "scheduler_info") else (settings, None)


def folders_of(experiment: str, config_dirs: Iterable[Path] = ()) -> tuple[Path, list[Path]]:
    """The file of an experiment, and the folders of its config groups: its own, then the `config_dirs`."""
    others = [folder.expanduser().resolve() for folder in config_dirs]
    for folder in others:
        if not folder.is_dir():
            raise InputError(f"--config-dir {folder} is no folder. Check the path.")
    inside = (
        files[Path(experiment).stem] for files in map(catalog.yaml_files, others) if Path(experiment).stem in files
    )
    try:
        path = catalog.find_experiment(experiment)
    except InputError:
        if not (found := next(inside, None)):
            raise
        path = found
    return path, [path.parent, *others]


def load(
    experiment: str | Mapping[str, Any],
    arguments: Iterable[str | Change] = (),
    keywords: Mapping[str, Any] | None = None,
    folder: Path | None = None,
    config_dirs: Iterable[Path] = (),
) -> Config:
    """Compose a shipped experiment, a YAML file or a dict with its overrides. A dict's modules lie in `folder`."""
    check_size([experiment, keywords], "the experiment")
    (experiment, written_client), (keywords, client) = _without_client(experiment), _without_client(keywords)
    where: AbstractContextManager[None]
    if isinstance(experiment, str):
        path, folders = folders_of(experiment, config_dirs)
        name, where, document = catalog.name_of(path), located(path.name), yaml_file.read(path)
        published = path.with_name("published.csv") if path.with_name("published.csv").is_file() else None
    else:
        name, where, document = "experiment", nullcontext(), _from_python(experiment)
        folders, published = [folder or Path.cwd()], None
    changes = [overrides.change_of(each) if isinstance(each, str) else each for each in arguments]
    changes += overrides.from_keywords(composing.plain(dict(keywords or {})))
    choices = [change for change in changes if _is_choice(change, document, folders)]
    changes = [each for change in changes if change not in choices for each in overrides.by_parameter(change)]

    settings = _blank()
    with where:
        _add_file(settings, document, folders, [_choice(change) for change in choices])
        # A key of the user's own is no misspelling if an interpolation refers to it.
        known = [*_root("local"), *composing.referred_keys([settings, changes])]
        for key in settings:
            _check_key(key, settings, known)
    departures = [change.key for change in choices if change.key != "backend"]
    departures += _apply(settings, changes, known, folders[0])
    resolved = _checked_settings(settings, folders)
    from_environment = References.of(settings, resolved.as_dict())
    client = client or written_client
    return Config(name, folders[0], resolved, published, tuple(departures), references=from_environment, client=client)
