"""What a `_target_` means."""

import importlib
from collections.abc import Callable
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from mcsim.engine.experiment.values import name_of
from mcsim.engine.user_code.builtin import BuiltinTarget, defining_module
from mcsim.engine.user_code.foreign.targets import foreign_target
from mcsim.engine.user_code.modules import ModuleTarget, function_in, with_name
from mcsim.engine.user_code.objects import ObjectTarget
from mcsim.engine.user_code.target import Target
from mcsim.errors import InputError, raised_by_user


def _is_in_mcsim(module: Any) -> bool:
    return str(module).partition(".")[0] == "mcsim"


def _installed(module: str, name: str, folder: Path) -> Callable[..., Any]:
    """A function of a module that does not lie beside the experiment."""
    with raised_by_user(f"importing {module}"):
        try:
            imported = importlib.import_module(module)
        except ModuleNotFoundError as error:
            if not f"{module}.".startswith(f"{error.name}."):
                raise
            nearest = get_close_matches(module, [path.stem for path in folder.glob("*.py")], n=1)
            remedy = f"Did you mean {nearest[0]}.{name}?" if nearest else f"Put {module}.py in {folder}."
            raise InputError(f"_target_ '{module}.{name}': there is no module {module}. {remedy}") from None
    return function_in(imported, name)


def find_target(written: Any, folder: Path) -> Target:
    """The target of a function object, of a name in R or Octave, or of MODULE.FUNCTION, first in `folder`."""
    if callable(written):
        if not hasattr(written, "__name__"):
            return ObjectTarget.of(name_of(written), with_name(written, name_of(written)))
        if _is_in_mcsim(getattr(written, "__module__", "")):
            return BuiltinTarget.of(written)
        return ObjectTarget.of(written.__name__, written)
    if foreign := foreign_target(str(written), folder):
        return foreign
    module, _, name = str(written).rpartition(".")
    if not all(module.split(".")) or not name.isidentifier():
        raise InputError(f"_target_ must be MODULE.FUNCTION, as in my_module.my_test, not '{written}'.")
    if _is_in_mcsim(module):
        return BuiltinTarget.of(_installed(defining_module(module, name), name, folder))
    return ModuleTarget.find(written, folder) or ObjectTarget.of(written, _installed(module, name, folder))
