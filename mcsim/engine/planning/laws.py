"""The value of `dist`: its function or its file is found here, and becomes a part of what the samples depend on."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

import numpy as np

from mcsim.arrays import Floats
from mcsim.digest import digest
from mcsim.engine.experiment.values import as_numbers
from mcsim.engine.progress import notice
from mcsim.engine.user_code.builtin import BuiltinTarget
from mcsim.engine.user_code.declared import DeclaredFiles, find_files
from mcsim.engine.user_code.finding import find_target
from mcsim.engine.user_code.inputs import with_files, with_functions
from mcsim.engine.user_code.target import Target
from mcsim.errors import InputError, located
from mcsim.options import PlainOptions, checked
from mcsim.processes.distributions import SCALING_KEYS, Distribution, PreparedLaw, distribution_of, resampling
from mcsim.processes.plain import PlainShocks
from mcsim.written import canonical, spelt_out

NORMAL = "normal"


class FoundLaw(NamedTuple):
    dist: Any  # as a built-in process gets it. It is plain data, which enters the key of the samples
    seeds_as: Any  # what of that decides the random numbers
    targets: tuple[Target, ...]


def _prepared(description: Mapping[str, Any], distribution: Distribution) -> PreparedLaw:
    law = PreparedLaw(description)
    law.distribution = distribution
    return law


def names_code_or_file(dist: Any) -> bool:
    return type(dist) is dict and isinstance(dist.get("_target_", dist.get("resample")), str)


def _of_function(dist: dict[str, Any], folder: Path) -> FoundLaw:
    found = find_target(dist["_target_"], folder)
    target = found.as_process()
    name, is_foreign = (function := target.load()).__name__, target is not found
    known = PlainOptions(function, f"option of {name}", skipped=2)
    target, given = with_files(target, known, {key: each for key, each in dist.items() if key != "_target_"}, folder)
    target, options = with_functions(target, known.check(given))
    draw = PlainShocks(target, name, options, is_foreign)
    law = _prepared({"_target_": name, **spelt_out(options)}, Distribution(draw, is_standardised=False))
    return FoundLaw(law, {"_target_": name, **canonical(options)}, (target,))


@lru_cache(maxsize=16)
def _series_in(file: DeclaredFiles, column: str | int | None) -> Floats:
    from mcsim.reading.sample import read

    (name, _), *others = file.digests
    if others:
        raise InputError(f"{file.patterns[0]} stands for several files. Name one.")
    columns = None if column is None else [str(column)]
    sample = read(str(file.folder / name), columns=columns, independent=False, fewest_rows=2)
    frame = sample.frame
    if frame.shape[1] > 1:
        raise InputError(f"{name} has the series {', '.join(map(str, frame))}. Choose one with `column`.")
    notice(" ".join(sample.account))
    return frame.to_numpy(np.float64)[:, 0]


def _of_series(dist: dict[str, Any], code: Target, folder: Path) -> FoundLaw:
    if isinstance(source := dist["resample"], str):
        code = replace(code, declared=(file := find_files(source, folder)))
        values = _series_in(file, checked("column", dist.get("column"), str | int | None))
    else:
        try:
            values = np.array(source, np.float64)
        except (TypeError, ValueError):
            raise InputError("resample must be the name of a file, or a list of numbers.") from None
        values = values[:, 0] if values.shape[1:] == (1,) else values
        source = digest(values.tolist())
    return FoundLaw(_prepared(dist | {"resample": source}, resampling(values, dist)), "resample", (code,))


def find_law(written: Any, folder: Path) -> FoundLaw:
    """The law that a value of `dist` stands for. Raises InputError if there is none."""
    dist = {"_target_": written} if callable(written) else checked("dist", written, str | dict)
    dist = {"name": dist} if isinstance(dist, str) else dist
    if dist == {"name": NORMAL}:
        return FoundLaw(NORMAL, NORMAL, ())
    code = BuiltinTarget.of(distribution_of)
    with located("dist"):
        if "_target_" in dist:
            return _of_function(dist, folder)
        dist = {key: value for key, value in dist.items() if value is not None}
        if "resample" in dist:
            return _of_series(dist, code, folder)
        distribution_of(dist := canonical(as_numbers(dist, "")))
    named = {key: value for key, value in dist.items() if key not in SCALING_KEYS}
    return FoundLaw(dist, named if len(named) > 1 else named["name"], (code,))


def _refuse(message: str, *_: Any) -> NoReturn:
    raise InputError(message)


def prepared_as_written(dist: dict[str, Any], folder: Path) -> tuple[PreparedLaw, tuple[Target, ...]]:
    """The `dist` of a user's process. It may mean something else there, so an error waits until it is drawn from."""
    try:
        law = find_law(dist, folder)
    except ValueError as error:  # an InputError, or a callable without a signature
        return _prepared(dist, Distribution(partial(_refuse, str(error)))), ()
    return _prepared(dist, law.dist.distribution), law.targets
