"""Response surfaces of quantiles, and the JSON file in which `mcsim surface` hands them to an experiment."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from mcsim.decoding import decoded
from mcsim.engine.experiment.grid import Cell
from mcsim.engine.experiment.scores import shorthand
from mcsim.errors import InputError, located
from mcsim.options import Within, checked
from mcsim.sampling.tails import Tail

_KIND, _FORMAT = "mcsim response surfaces", 1
_MOST_BYTES = 100_000_000
Power = Annotated[float, Within(0.05, 4)]


class Surface(NamedTuple):
    """The quantile `measure` at T is the sum of coefficients[k] / T^(k power). None was simulated below `least_T`."""

    method: str
    cell: Cell
    measure: str
    coefficients: Sequence[float]
    power: float
    least_T: int
    tail: Tail | None = None  # where a user's test rejects, if its answers showed that

    def at(self, T: int) -> float:
        return sum(coefficient / T ** (k * self.power) for k, coefficient in enumerate(self.coefficients))


_TYPES: dict[str, Any] = {
    "method": str,
    "cell": dict,
    "measure": str,
    "coefficients": tuple[float, ...],
    "power": Power,
    "least_T": int,
    "tail": Tail | None,
}


def as_document(surfaces: Sequence[Surface]) -> dict[str, Any]:
    return {"kind": _KIND, "format": _FORMAT, "surfaces": [surface._asdict() for surface in surfaces]}


def _document(path: Path) -> dict[str, Any] | None:
    try:
        text = decoded(path.read_bytes()) if path.is_file() and path.stat().st_size < _MOST_BYTES else None
        document = json.loads(text[0]) if text else None
    except (OSError, ValueError, RecursionError):
        return None
    return document if isinstance(document, dict) and document.get("kind") == _KIND else None


def holds_surfaces(path: Path) -> bool:
    return _document(path) is not None


def _surface(item: Any) -> Surface:
    item = checked("each of the surfaces", item, dict)
    surface = Surface(**{key: checked(key, item.get(key), annotation) for key, annotation in _TYPES.items()})
    if shorthand(surface.measure).kind != "quantile" or not surface.coefficients:
        raise InputError("a surface needs a quantile, such as q95, and its coefficients.")
    return surface


def read_surfaces(path: Path) -> list[Surface]:
    document = _document(path)
    if document is None:
        raise InputError(f"{path} was not written by `mcsim surface`, or is damaged. Write it again.")
    if document.get("format") != _FORMAT:
        raise InputError(
            f"{path} has format {document.get('format')!r}, not {_FORMAT}. Upgrade mcsim, or write it again."
        )
    with located(str(path)):
        return [_surface(item) for item in checked("surfaces", document.get("surfaces"), list)]
