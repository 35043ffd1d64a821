"""The kinds of failure of a replication, and the count of a message over a run."""

from dataclasses import dataclass
from enum import Enum

from mcsim.engine.experiment.grid import Cell
from mcsim.engine.privacy import without_paths


class FailureKind(Enum):
    ERROR = "error"  # the method raised, or gave no usable number
    CRASH = "crashed"  # it ended its process
    TIMEOUT = "timed out"
    RESOURCES = "resources"  # the machine lacked memory or disk. This is never stored, so the work stays missing

    @classmethod
    def of_stored(cls, message: str) -> "FailureKind":
        """A part holds only the message, which for a crash or a timeout begins with the value of its kind."""
        return next((kind for kind in (cls.CRASH, cls.TIMEOUT) if message.startswith(kind.value)), cls.ERROR)

    @property
    def ends_process(self) -> bool:
        return self in (FailureKind.CRASH, FailureKind.TIMEOUT)


@dataclass
class CountedMessage:
    """A failure or a warning of one method: how often it came, and the cell and replication in which it first did."""

    method: str
    message: str
    cell: Cell
    replication: int
    count: int

    def __post_init__(self) -> None:
        self.message = without_paths(self.message)  # earlier releases stored them
