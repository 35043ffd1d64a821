"""What each question gives for a method in a remaining cell."""

from dataclasses import dataclass
from typing import Generic, TypeVar

from mcsim.engine.experiment.grid import Cell, describe

A = TypeVar("A")


class Unanswered(Exception):
    """The simulations allow no answer for this method and cell. The message gives the cause and the remedy."""


@dataclass(frozen=True)
class Outcome(Generic[A]):
    """The answer, or else the problem that stands in its way."""

    method: str
    cell: Cell
    answer: A | None
    problem: str = ""

    @property
    def place(self) -> str:
        return " at ".join(filter(None, (self.method, describe(self.cell))))
