"""Find the shipped experiments and processes, and a user's own."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mcsim.errors import InputError, unknown

_PACKAGE = Path(__file__).resolve().parents[2]
# A wheel holds configs/, dgp/ and experiments/ inside the package; a checkout has them beside it.
ROOT = _PACKAGE / "_conf" if (_PACKAGE / "_conf").is_dir() else _PACKAGE.parent
SHIPPED = ROOT / "experiments"
_SUFFIXES = (".yaml", ".yml")


def yaml_files(folder: Path, pattern: str = "*") -> dict[str, Path]:
    found = sorted(path for path in folder.glob(pattern) if path.suffix in _SUFFIXES)
    return {path.relative_to(folder).with_suffix("").as_posix(): path for path in found}


def experiments() -> dict[str, Path]:
    """The shipped experiments by id. A file whose name starts with _ only serves to be extended."""
    files = {name: path for name, path in yaml_files(SHIPPED, "*/*").items() if not path.name.startswith("_")}
    return dict(
        sorted(files.items(), key=lambda item: (item[1].parent, item[1].stem.rstrip("0123456789"), len(item[0])))
    )


def find_experiment(name: str, beside: Path = Path()) -> Path:
    """The file that `name` means: a path, with or without its suffix, or else a shipped id."""
    path = beside / Path(name).expanduser()
    for candidate in (
        path,
        *(Path(f"{stem}{suffix}") for stem in (path, SHIPPED / name) for suffix in _SUFFIXES),
    ):
        if candidate.is_file():
            return candidate.resolve()
    if path.suffix in _SUFFIXES and (SHIPPED / name).is_file():
        return SHIPPED / name
    if path.suffix in _SUFFIXES:
        raise InputError(f"there is no file {path}. Check the path, or take an id from `mcsim list experiments`.")
    if path.is_dir():
        inside = ", ".join(map(str, yaml_files(path).values())) or "there is none"
        raise InputError(f"{path} is a folder. Name a YAML file in it: {inside}.")
    raise unknown("experiment", name, experiments())


def name_of(path: Path) -> str:
    """The id of an experiment file."""
    return path.relative_to(SHIPPED).with_suffix("").as_posix() if path.is_relative_to(SHIPPED) else path.stem


def processes(beside: Path | None = None) -> dict[str, Path]:
    """The named processes: the shipped ones, and those in a dgp/ folder beside an experiment."""
    return yaml_files(ROOT / "dgp") | (yaml_files(beside / "dgp") if beside else {})


def parameters_of(dgp: Mapping[str, Any]) -> dict[str, Any]:
    """The parameters in a file of dgp/, or under an experiment's key `dgp`."""
    return {key: value for key, value in dgp.items() if key not in ("name", "_target_", "description")}
