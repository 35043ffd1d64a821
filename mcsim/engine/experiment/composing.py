"""What Hydra and OmegaConf do: defaults lists, config groups and interpolation."""

import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from copy import deepcopy
from functools import cache
from pathlib import Path
from typing import Any

from hydra import compose, initialize
from hydra.core.config_store import ConfigStore
from hydra.core.global_hydra import GlobalHydra
from hydra.core.object_type import ObjectType
from hydra.core.plugins import Plugins
from hydra.errors import HydraException, MissingConfigException
from hydra.plugins.config_source import ConfigResult, ConfigSource
from omegaconf import Container, OmegaConf, open_dict, read_write
from omegaconf.errors import OmegaConfBaseException

from mcsim.engine.experiment import catalog, yaml_file
from mcsim.engine.experiment.expansion import check_expansion
from mcsim.engine.experiment.expressions import REFERENCE
from mcsim.engine.experiment.overrides import refuse_hydra_key
from mcsim.engine.experiment.values import tidy
from mcsim.errors import InputError, located, unknown
from mcsim.written import marks_of, with_marks

_SHIPPED = (catalog.ROOT / "configs", catalog.ROOT, catalog.SHIPPED)
_PRIMARY = "mcsim_experiment"
_INTERPOLATION = re.compile(r"\$\{(?!\s*cell\.)")


class _ConfigFolder(ConfigSource):
    """A folder of configs, read as forgivingly as an experiment is."""

    @staticmethod
    def scheme() -> str:
        return "mcsim"

    def _file(self, config_path: str) -> Path | None:
        path = Path(self.path, config_path)
        return catalog.yaml_files(path.parent).get(path.name.removesuffix(".yaml"))

    def load_config(self, config_path: str) -> ConfigResult:
        path, group = self._file(config_path), config_path.rpartition("/")[0]
        assert path
        header = self._get_header_dict(yaml_file.text_of(path))
        content = yaml_file.read_any(path) or {}
        if path.is_relative_to(catalog.SHIPPED):
            content, header = {"extends": str(path)}, {"package": "_global_"}
        elif not isinstance(content, dict):
            content, header = {group: content}, {"package": "_global_"}
        elif group == "dgp" and "_target_" in content and "defaults" not in content:
            content = {"name": path.stem}  # its parameters are defaults, which an axis may replace
        elif isinstance(content.get("extends"), str):
            content["extends"] = str(catalog.find_experiment(content["extends"], path.parent))
        with located(path.name):
            content = tidy(content, "" if header["package"] == "_global_" else group.partition("/")[0])
        return ConfigResult(self.provider, f"mcsim://{self.path}", OmegaConf.create(content), header)

    def available(self) -> bool:
        return True

    def is_group(self, config_path: str) -> bool:
        return bool(catalog.yaml_files(Path(self.path, config_path)))

    def is_config(self, config_path: str) -> bool:
        return self._file(config_path) is not None

    def list(self, config_path: str, results_filter: ObjectType | None) -> list[str]:
        return [] if results_filter is ObjectType.GROUP else [*catalog.yaml_files(Path(self.path, config_path))]


def options_of(group: str, folders: Sequence[Path]) -> list[str]:
    """The configs of a group, in the user's folders and the shipped ones."""
    return sorted({name for folder in (*folders, *_SHIPPED) for name in catalog.yaml_files(folder / group)})


@cache
def _register() -> None:
    Plugins.instance().register(_ConfigFolder)


@contextmanager
def _private_hydra() -> Iterator[None]:
    _register()
    callers = GlobalHydra.instance().hydra  # a program that uses Hydra itself keeps its own
    GlobalHydra.instance().clear()
    try:
        with initialize(None, "mcsim", version_base="1.3"), warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*Defaults list is missing `_self_`")  # the file then wins, as meant
            yield
    finally:
        GlobalHydra.instance().hydra = callers


def _without_override(defaults: list[Any], group: str) -> list[Any]:
    return [
        {re.sub(rf"^override (/?{re.escape(group)})$", r"\1", key): option for key, option in entry.items()}
        if isinstance(entry, dict)
        else entry
        for entry in defaults
    ]


def composed(document: dict[str, Any], choices: Sequence[str], folders: Sequence[Path]) -> dict[str, Any]:
    """The document with its `defaults` list worked in, under overrides that choose from config groups."""
    defaults = document.get("defaults", ["_self_"])
    if not isinstance(defaults, list):
        raise InputError("defaults must be a list, as in `defaults: [{dgp: triangular}, _self_]`.")
    for key in re.findall(r"\bhydra/\w+", repr(defaults)):
        refuse_hydra_key(key)
    search = {"searchpath": [f"mcsim://{folder}" for folder in (*folders, *_SHIPPED)]}
    try:
        ConfigStore.instance().store(_PRIMARY, document | {"defaults": defaults, "hydra": search})
        with _private_hydra():
            return with_marks(plain(compose(_PRIMARY, list(choices))), marks_of(document))
    except MissingConfigException as error:
        group, _, option = str(error.missing_cfg_file).rpartition("/")
        raise unknown("config", option, options_of(group, folders), prefix=f"{group}/".lstrip("/")) from None
    except RecursionError:
        raise InputError("the defaults lead round in a circle. Remove one of the links.") from None
    except (HydraException, OmegaConfBaseException, ValueError) as error:
        if isinstance(error, InputError):
            raise
        problem = " ".join(str(error).replace(f"'{_PRIMARY}'", "the file").split("\n\n")[0].split())
    # mcsim's root config comes before every file, so a group may be overridden though the file does not list it.
    if group := next(iter(re.findall(r"Could not override '([^']+)'", problem)), ""):
        appended = [f"+{choice}" if choice.startswith(f"{group}=") else choice for choice in choices]
        if (listed := _without_override(defaults, group)) != defaults:
            return composed(document | {"defaults": listed}, choices, folders)
        if appended != list(choices):
            return composed(document, appended, folders)
    raise InputError(f"Hydra cannot compose the defaults: {problem}")


def _resolved(node: Container, root: Any) -> Any:
    """The node as plain data, with every ${...} resolved but for ${cell...}, which waits for its cell."""
    written = OmegaConf.to_container(root)
    check_expansion(written)
    axes = REFERENCE.findall(repr(written))
    with read_write(root), open_dict(root):
        root.cell = {axis: f"\\${{cell.{axis}}}" for axis in axes}
    try:
        return OmegaConf.to_container(node, resolve=True)
    except OmegaConfBaseException as error:
        cause = str(error).splitlines()[0].rpartition("while resolving interpolation: ")[2].strip('."')
        remedy = "Set it." if "Environment" in cause else "Refer to an axis as ${cell.AXIS}."
        raise InputError(f"cannot resolve {error.full_key}: {cause}. {remedy}") from None


def _with_variables(resolved: Any, written: Any) -> Any:
    """Resolved values, but for those that refer only to the environment: a run is to store these as references."""
    if isinstance(written, dict):
        return {key: _with_variables(resolved[key], item) for key, item in written.items()}
    if isinstance(written, list):
        return list(map(_with_variables, resolved, written))
    names = set(re.findall(r"\$\{\s*([\w.]*)", str(written)))
    return written if "oc.env" in names and names <= {"oc.env", "oc.decode"} else resolved


def plain(value: Any) -> Any:
    """Dicts and lists in place of OmegaConf's. A part of a larger config is resolved, as it may refer to the rest."""
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if not isinstance(value, Container):
        return value
    if value._get_root() is value:
        return OmegaConf.to_container(value)
    root = deepcopy(value._get_root())
    resolved = _resolved(OmegaConf.select(root, value._get_full_key(None)), root)
    return _with_variables(resolved, OmegaConf.to_container(value))


def interpolated(settings: dict[str, Any]) -> dict[str, Any]:
    """The settings with their interpolations resolved. A description is only text."""
    keys = [key for key, value in settings.items() if key != "description" and _INTERPOLATION.search(repr(value))]
    if not keys:
        return settings
    try:
        root = OmegaConf.create(settings | {"description": ""}, flags={"allow_objects": True})
    except OmegaConfBaseException as error:
        raise InputError(f"cannot read {error.full_key}: {str(error).splitlines()[0]}. Check its ${{...}}.") from None
    found = _resolved(root, root)
    return settings | {key: tidy(with_marks(found[key], marks_of(settings[key])), key) for key in keys}


def referred_keys(settings: Any) -> set[str]:
    """The top-level keys that some interpolation names."""
    return set(re.findall(r"\$\{\s*\.*(\w+)", repr(settings))) - {"cell"}
