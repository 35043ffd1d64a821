"""What an entry gives a function beside plain values: the files that it reads, and options that are functions."""

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from mcsim.digest import digest
from mcsim.engine.user_code.declared import KEY, find_files
from mcsim.engine.user_code.modules import with_name
from mcsim.engine.user_code.objects import ObjectTarget
from mcsim.engine.user_code.target import Target
from mcsim.options import Options
from mcsim.written import leaves


def with_files(target: Target, options: Options, given: dict[str, Any], folder: Path) -> tuple[Target, dict[str, Any]]:
    """The target with the `files` that are given, and the other options. A parameter of that name keeps its value."""
    if KEY not in given or KEY in options.names:
        return target, given
    others = {name: value for name, value in given.items() if name != KEY}
    return target if given[KEY] is None else replace(target, declared=find_files(given[KEY], folder)), others


def paths_read(targets: Iterable[Target], options: Any, folder: Path) -> list[Path]:
    """The code and the declared files of some functions, the folder dgp/, and any files that their options name."""
    texts = [text for text in leaves(options).values() if isinstance(text, str)]
    named = [base / text for text in texts for base in (folder, Path())]
    paths = [folder / "dgp", *filter(os.path.isfile, named)]  # Path.is_file raises for a long text
    for target in targets:
        paths += [folder / name for name in target.files()]
        if declared := target.declared:
            paths += [declared.folder / name for name, _ in declared.digests]
    return paths


@dataclass(frozen=True)
class BoundTarget(Target):
    """A function together with those of its options that hold functions."""

    unbound: Target
    options: ObjectTarget  # called, it returns them

    def load(self) -> Callable[..., Any]:
        function = self.unbound.load()
        return with_name(partial(function, **self.options()), function.__name__)

    def files(self) -> dict[str, bytes]:
        return self.unbound.files()


def with_functions(target: Target, checked: dict[str, Any]) -> tuple[Target, dict[str, Any]]:
    """A user's target with those of its checked options that hold functions, and the other options.

    Such an option is code, so it is fingerprinted and sent to workers as a notebook's method is.
    """
    bound = {name: checked[name] for name in sorted(checked) if any(map(callable, leaves(checked[name]).values()))}
    if not bound or target.is_builtin:
        return target, checked
    name = f"the option {next(iter(bound))}"
    options = ObjectTarget.of(name, with_name(partial(dict, **bound), name))
    fingerprint = digest(target.fingerprint, options.fingerprint)
    others = {name: value for name, value in checked.items() if name not in bound}
    return BoundTarget(target.name, fingerprint, target, options, declared=target.declared), others
