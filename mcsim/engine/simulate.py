"""One sample of a named process."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mcsim.arrays import Floats
from mcsim.engine.process import find_process
from mcsim.options import Seed, checked


def sample(dgp: Any, T: Any, seed: Any, parameters: Mapping[str, Any]) -> Floats:
    """The array (T, p) that a run of this process with this seed has as its first replication."""
    is_target = callable(dgp) or "." in str(dgp)
    process = find_process(None if is_target else dgp, dgp if is_target else None, Path.cwd())
    stream = process.stream(parameters, {"T": T}, checked("seed", seed, Seed))
    return next(stream.blocks(0, 1))[0].sample(0)
