"""A run's experiment without the paths of its author's machine."""

import re
from collections.abc import Collection
from pathlib import Path, PurePosixPath
from typing import Any

from mcsim.engine.privacy import is_absolute_path, without_paths
from mcsim.errors import InputError
from mcsim.written import like

_DEFAULT = re.compile(r"\$\{\s*oc\.env\s*:\s*(\w+)\s*,([^${}]*)\}")
_FOUND_FROM_STUDY = {"files", "_target_"}  # keys whose paths start at the experiment's folder, and change no sample


class PathRewriter:
    """Makes a path relative if the package has its file. Any other folder becomes an environment variable."""

    def __init__(self, study: Path, packed: Collection[str]) -> None:
        self._study, self._packed = study, packed
        self._variable_of: dict[PurePosixPath, str] = {}
        self.variables: dict[str, str] = {}  # what each must be set to, in words

    def rewritten(self, value: Any, keys: tuple[str, ...]) -> Any:
        """The value that these keys lead to in the settings. Raises InputError if a number depends on a path."""
        if isinstance(value, dict):
            return {key: self.rewritten(item, (*keys, str(key))) for key, item in value.items()}
        if isinstance(value, list):
            return like(value, (self.rewritten(item, keys) for item in value))
        if is_absolute_path(value):
            return self._path(value, keys)
        return _DEFAULT.sub(self._without_default_path, value) if isinstance(value, str) else value

    def _path(self, text: str, keys: tuple[str, ...]) -> str:
        is_found_from_study = keys[-1] in _FOUND_FROM_STUDY
        if keys[0] in ("dgp", "grid") and not is_found_from_study:
            raise InputError(
                f"{'.'.join(keys)} is the absolute path {text}, which a package must not hold, and the samples depend "
                "on its text. Give it from the experiment's folder, name it in `files`, and run the experiment again."
            )
        if Path(text).is_relative_to(self._study):
            relative = Path(text).relative_to(self._study).as_posix()
            if is_found_from_study or any(f"{name}/".startswith(f"{relative}/") for name in self._packed):
                return relative
        path = PurePosixPath(text.replace("\\", "/"))
        if Path(text) == Path("~").expanduser():  # whose last part is the user's name
            return "~"
        name = self._variable_of.setdefault(path.parent, f"MCSIM_FOLDER_{len(self._variable_of) + 1}")
        self.variables.setdefault(name, f"the folder that holds {path.name}, which is not in the package")
        return f"${{oc.env:{name}}}/{path.name}"

    def _without_default_path(self, reference: re.Match[str]) -> str:
        name, default = reference.groups()
        if without_paths(default) == default:
            return reference[0]
        self.variables[name] = f"a path, such as {without_paths(default.strip(), self._study)}"
        return f"${{oc.env:{name}}}"
