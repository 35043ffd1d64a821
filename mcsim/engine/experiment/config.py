"""Compose an experiment: Hydra's root config and backend, then the experiment's file, then the overrides."""

import re
from collections.abc import Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Annotated, Any, cast

from hydra import compose, initialize_config_dir
from hydra.core.global_hydra import GlobalHydra
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from mcsim.engine.experiment import catalog, overrides, yaml_file
from mcsim.engine.experiment.grid import axes_of, with_axis
from mcsim.engine.experiment.user_code import name_of
from mcsim.engine.experiment.values import tidy
from mcsim.errors import InputError, located, unknown
from mcsim.options import Seed, Within, checked

_TYPES: dict[str, Any] = {
    "description": str,
    "reps": Annotated[int, Within(1, 100_000_000)],
    "seed": Seed,
    "n_jobs": Annotated[int, Within(-1, 4096)] | None,
    "mcse": Annotated[float, Within(0, open=True)] | None,
    "truth": dict,
    "table": dict,
}
# Overriding any other key changes what is simulated, so that the printed numbers no longer apply.
_HARMLESS = {
    "reps",
    "seed",
    "n_jobs",
    "out",
    "mcse",
    "shard",
    "backend",
    "grid",
    "table",
    "description",
    "share_shocks",
    "null_cell",
}


@dataclass(frozen=True)
class Config:
    """A composed experiment."""

    name: str
    folder: Path  # where its modules and its own dgp/ lie
    settings: dict[str, Any]
    published: Path | None = None  # the printed numbers, under the table that has the file's name
    departures: tuple[str, ...] = ()  # overrides that change the design

    @property
    def out(self) -> Path:
        return Path(self.settings["out"] or Path("results", "runs", self.name)).expanduser()

    @property
    def shard(self) -> tuple[int, int] | None:
        """This shard, counted from 1, and the number of shards."""
        text = self.settings["shard"]
        if text is None:
            return None
        match = re.fullmatch(r"\s*(\d+)\s*/\s*(\d+)\s*", str(text))
        if not match or not 1 <= int(match[1]) <= int(match[2]) <= 100_000:
            raise InputError(f"shard must be K/N with 1 <= K <= N <= 100000, as in shard=3/16, not {text}.")
        return int(match[1]), int(match[2])


@cache
def _root(backend: str) -> dict[str, Any]:
    backends = [path.stem for path in (catalog.ROOT / "configs" / "backend").glob("*.yaml")]
    if backend not in backends:
        raise unknown("backend", backend, sorted(backends))
    callers = GlobalHydra.instance().hydra  # a program that uses Hydra itself keeps its own
    GlobalHydra.instance().clear()
    try:
        with initialize_config_dir(str(catalog.ROOT / "configs"), version_base=None):
            return cast(dict[str, Any], OmegaConf.to_container(compose("config", [f"backend={backend}"])))
    finally:
        GlobalHydra.instance().hydra = callers


def _named(value: Any) -> dict[str, Any]:
    """A process or a backend as a mapping, however briefly it was written."""
    if isinstance(value, dict) and "by" not in value:
        return value
    return {"_target_" if callable(value) else "name": value}


def _entries(methods: Any) -> dict[str, dict[str, Any]]:
    """The method entries by name."""
    entries: dict[str, dict[str, Any]] = {}
    for entry in methods if isinstance(methods, list) else [methods]:
        entry = entry if isinstance(entry, dict) else {"_target_" if callable(entry) else "method": entry}
        target = entry.get("_target_")
        own = name_of(target) if callable(target) else str(target).rpartition(".")[2]
        name = entry.get("name") or entry.get("method") or own
        if not (entry.get("name") or entry.get("method") or target):
            raise InputError(f"methods: the entry {entry} needs a `method` or a `_target_`, as in {{method: hv08}}.")
        if str(name) in entries:
            raise InputError(f"methods: two entries are called '{name}'. Give one of them its own `name`.")
        entries[str(name)] = {**entry, "name": str(name)}
    return entries


def _merge(settings: dict[str, Any], key: str, value: Any) -> None:
    """Let a file add to what it extends: axes, parameters and methods by name. Other keys are replaced."""
    if key == "methods":
        for name, entry in _entries(value).items():
            settings[key][name] = settings[key].get(name, {}) | entry
    elif key in ("dgp", "backend"):
        named = _named(value)
        settings[key] = named if named.keys() & {"name", "_target_"} else settings[key] | named
    elif key == "grid" and settings[key] and isinstance(value, dict):
        for axis, values in value.items():
            settings[key] = with_axis(settings[key], axis, values)
    else:
        settings[key] = value


def _check_key(key: Any, settings: dict[str, Any]) -> None:
    if key in settings:
        return
    if key == "defaults":
        raise InputError("an experiment takes no `defaults` list. Build on another file with `extends: NAME`.")
    if isinstance(settings["grid"], dict | list) and key in axes_of(settings["grid"]):
        raise InputError(f"'{key}' is an axis. Write grid.{key}=[...].")
    raise unknown("key", key, [*settings, "extends"])


def _add_file(settings: dict[str, Any], document: Mapping[str, Any], folder: Path, depth: int = 0) -> None:
    document = tidy(document)
    if (base := document.pop("extends", None)) is not None:
        if depth > 20:
            raise InputError("extends leads round in a circle. Remove one of the links.")
        path = catalog.find_experiment(checked("extends", base, str), folder)
        _add_file(settings, yaml_file.read(path), path.parent, depth + 1)
    for key, value in document.items():
        _check_key(key, settings)
        _merge(settings, key, value)


def _override(settings: dict[str, Any], key: str, value: Any) -> bool:
    """Apply one override, and say whether the published design still stands."""
    head, _, rest = key.partition(".")
    _check_key(head, settings)
    if not rest:
        if head == "methods":  # a name selects the experiment's own entry, with its options
            known, chosen = settings[head], _entries(value)
            selected = {name for name, entry in chosen.items() if name in known and entry.keys() == {"name", "method"}}
            settings[head] = {name: known[name] if name in selected else entry for name, entry in chosen.items()}
            return selected == chosen.keys() & known.keys()
        if head == "dgp":  # the parameters that the experiment sets stay
            kept = {k: v for k, v in settings[head].items() if k not in ("name", "_target_")}
            settings[head] = kept | _named(value)
        elif head == "backend":
            given = _named(value)  # the file's keys hold only for the backend that it names
            is_same = settings[head].get("name") in (None, given.get("name")) or "name" not in given
            settings[head] = (settings[head] if is_same else {}) | given
        else:
            settings[head] = value
    elif head == "grid":
        is_new = rest not in axes_of(settings[head])
        settings[head] = with_axis(settings[head], rest, value)
        return not is_new
    elif head == "methods":
        name, _, option = rest.rpartition(".")
        if name not in settings[head]:
            raise unknown("method entry", name or rest, settings[head], prefix="methods.")
        settings[head][name][option] = value
    elif isinstance(settings[head], dict):
        settings[head][rest] = value
    else:
        raise InputError(f"{head} has no part '{rest}'. Write {head}=VALUE.")
    return head in _HARMLESS


def _interpolated(value: Any, settings: dict[str, Any]) -> Any:
    """Resolve Hydra's ${...}, but for ${cell...}, which waits for its cell."""
    if isinstance(value, dict):
        return {key: _interpolated(item, settings) for key, item in value.items()}
    if isinstance(value, list):
        return [_interpolated(item, settings) for item in value]
    if not isinstance(value, str) or not re.search(r"\$\{(?!\s*cell\.)", value):
        return value
    escaped = re.sub(r"\$\{(?=\s*cell\.)", r"\\${", value)
    try:
        return OmegaConf.create({**settings, "_value": escaped}, flags={"allow_objects": True})["_value"]
    except OmegaConfBaseException:
        raise InputError(f"cannot resolve '{value}'. Refer to an axis as ${{cell.AXIS}}.") from None


def _backend(given: dict[str, Any]) -> dict[str, Any]:
    defaults = _root(str(given.get("name", "local")))["backend"]
    for key in given:
        if key not in defaults and key in _root("slurm")["backend"]:
            raise InputError(f"backend.{key} is a key of the slurm backend. Add backend=slurm.")
        if key not in defaults:
            raise unknown(f"key of the {defaults['name']} backend", key, defaults, prefix="backend.")
    return defaults | given


def load(
    experiment: str | Mapping[str, Any],
    arguments: Iterable[str] = (),
    keywords: Mapping[str, Any] | None = None,
    folder: Path | None = None,
) -> Config:
    """Compose a shipped experiment, a YAML file or a dict with its overrides. A dict's modules lie in `folder`."""
    settings: dict[str, Any] = deepcopy(_root("local")) | {"methods": {}, "backend": {}}
    published = None
    if isinstance(experiment, str):
        path = catalog.find_experiment(experiment)
        name, folder, document = catalog.name_of(path), path.parent, yaml_file.read(path)
        with located(path.name):
            _add_file(settings, document, folder)
        if (folder / "published.csv").is_file():
            published = folder / "published.csv"
    else:
        name, folder = "experiment", folder or Path.cwd()
        _add_file(settings, experiment, folder)
    changes = [*map(overrides.parse, arguments), *overrides.from_keywords(keywords or {})]
    changes.sort(key=lambda change: "." in change[0])  # backend=slurm before backend.time=...
    departures = tuple(key for key, value in changes if not _override(settings, key, value))
    settings["backend"] = _backend(settings["backend"])
    for key in settings.keys() - {"description"}:
        settings[key] = _interpolated(settings[key], settings)
    settings["methods"] = list(settings["methods"].values())
    settings["description"] = str(settings["description"] or "").strip()
    for key, annotation in _TYPES.items():
        settings[key] = checked(key, settings[key], annotation)
    if settings["n_jobs"] == 0:
        raise InputError("n_jobs must be at least 1, or -1 for all CPUs, not 0.")
    if settings["out"] is not None:
        settings["out"] = str(settings["out"])
    return Config(name, folder, settings, published, departures)
