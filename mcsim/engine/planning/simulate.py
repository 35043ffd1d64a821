"""One sample of a named process, and its spectral density."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mcsim.arrays import Floats
from mcsim.engine.experiment import catalog
from mcsim.engine.experiment.values import tidy
from mcsim.engine.planning.laws import find_law
from mcsim.engine.planning.process import Process, find_process
from mcsim.engine.user_code.declared import forget_files
from mcsim.engine.user_code.inputs import paths_read
from mcsim.errors import InputError
from mcsim.options import Seed, checked
from mcsim.processes.distributions import PreparedLaw


def _process(dgp: Any) -> Process:
    is_target = callable(dgp) or "." in str(dgp)
    return find_process(None if is_target else dgp, dgp if is_target else None, Path.cwd())


def sample(dgp: Any, T: Any, seed: Any, parameters: Mapping[str, Any]) -> Floats:
    """The array (T, p) that a run with this seed has as its first replication, or the next from a generator."""
    forget_files()
    if isinstance(seed, np.random.Generator):
        return _process(dgp).samples(parameters, {"T": T}, 0).stream.drawn(1, lambda *_: seed).sample(0)
    stream = _process(dgp).samples(parameters, {"T": T}, checked("seed", seed, Seed)).stream
    return next(stream.blocks(0, 1))[0].sample(0)


def inputs_of(dgp: Any, T: Any, parameters: Mapping[str, Any]) -> list[Path]:
    """The files that `sample` reads."""
    samples = _process(dgp).samples(parameters, {"T": T}, 0)
    return paths_read(samples.targets, [parameters, samples.stream.parameters], Path.cwd())


def _density_of(process: Process) -> Any:
    """The function (frequencies, **parameters) that a process may carry."""
    return getattr(process.target.load(), "spectral_density", None)


def _as_frequencies(given: ArrayLike) -> Floats:
    try:
        frequencies = np.asarray(given).astype(np.float64, casting="same_kind")
    except (TypeError, ValueError):
        raise InputError("frequencies must be real numbers, in radians from 0 to pi.") from None
    outside = frequencies[~((frequencies >= 0) & (frequencies <= np.pi + 1e-12))]
    if outside.size:
        raise InputError(f"the frequency {outside[0]:g} is outside [0, pi]. A cycle of S dates is at 2 pi / S.")
    return frequencies


def density(dgp: Any, frequencies: ArrayLike, parameters: Mapping[str, Any]) -> NDArray[Any]:
    """The spectral density in the shape of `frequencies`, with two more axes for several series."""
    process = _process(dgp)
    if _density_of(process) is None:
        able = [name for name in catalog.processes() if _density_of(_process(name))]
        raise InputError(f"the process {process.draw.__name__} gives no spectral density. These do: {', '.join(able)}.")
    if process.added(parameters):
        raise InputError("a spectral density is that of the process alone. Leave out add.")
    at = _as_frequencies(frequencies)
    values = _density_of(process)(at.ravel(), **process.samples(parameters, {"T": 1}, 0).stream.parameters)
    return values.reshape(at.shape + values.shape[1:])


def law_of(dist: Any) -> Any:
    """A user's `dist` as the processes take it. A function or a file is found from the working folder."""
    if isinstance(dist, str | PreparedLaw) or (isinstance(dist, dict) and "name" in dist):
        return dist
    forget_files()
    return find_law(tidy(dist), Path.cwd()).dist
