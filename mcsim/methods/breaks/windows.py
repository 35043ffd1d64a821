"""The seven families of windows. A family is a few sweeps, and families that have a sweep in common share its scan."""

import math
from typing import Annotated, NamedTuple

import numpy as np

from mcsim.arrays import Integers
from mcsim.errors import InputError
from mcsim.options import Within

Fraction = Annotated[float, Within(0, 1)]
LONGEST = 50_000  # some scans take time in proportion to T^2

FAMILIES = {
    "full": "the whole sample",
    "split": "the two halves",
    "split_star": "the two halves and the whole sample",
    "forward": "windows that start with the sample",
    "backward": "windows that end with the sample",
    "rolling": "rolling windows",
    "rolling_star": "rolling windows and the whole sample",
}


class Sweep(NamedTuple):
    """The window [start, stop), and those that follow as its start, its stop or both move on by one.

    A `mirrored` sweep runs over the sample in reversed time order.
    """

    start: int
    stop: int
    start_moves: int = 0
    stop_moves: int = 0
    mirrored: bool = False

    def edges(self) -> tuple[Integers, Integers]:
        """The start and the stop of each window."""
        steps = np.arange(max(self.start_moves, self.stop_moves) + 1)
        return self.start + np.minimum(steps, self.start_moves), self.stop + np.minimum(steps, self.stop_moves)

    def places(self, T: int) -> Integers:
        """[start, stop) of each window in the sample's own order, as (windows, 2)."""
        edges = np.column_stack(self.edges())
        return T - edges[:, ::-1] if self.mirrored else edges


def share_of(T: int, fraction: float) -> int:
    return int(fraction * T + 1e-9)


def sweeps_of(
    family: str, T: int, min_fraction: float, *, reverse: bool = False, last: bool = False
) -> tuple[Sweep, ...]:
    """The windows of a family. `reverse` and `last` are the papers' conventions, which the methods describe."""
    n, whole = share_of(T, min_fraction), Sweep(0, T)
    kind, star, _ = family.partition("_star")
    sweeps = {
        "full": [whole],
        "split": [Sweep(0, T // 2), Sweep(T // 2, T)],
        "forward": [Sweep(0, n, 0, T - n)],
        "backward": [Sweep(0, n, 0, T - n, mirrored=True) if reverse else Sweep(0, T, T - n, 0)],
        "rolling": [Sweep(0, n, T - n, T - n)],
    }
    if last:
        sweeps["forward"], sweeps["backward"] = [whole], [Sweep(0, T, mirrored=True)]
        sweeps["rolling"] = [Sweep(max(T - n - 1, 0), T)]
    return (*sweeps[kind], whole) if star else tuple(sweeps[kind])


def check_windows(family: str, T: int, min_fraction: float, least: int, needs: str, remedy: str = "") -> None:
    """Raise unless the family's shortest window has the `least` observations that something `needs`."""
    if family.startswith(("full", "split")):
        parts = 1 if family == "full" else 2
        n, cause, change = T // parts, f"T={T}", f"Use T of at least {parts * least}"
    elif T > LONGEST:
        raise InputError(f"T={T:,} is past the limit of {LONGEST:,} for a scan. Thin the series, or cut it.")
    else:
        n, cause = share_of(T, min_fraction), f"min_fraction={min_fraction:g} at T={T}"
        change = f"Raise min_fraction to {math.ceil(1e4 * least / T) / 1e4:g} or more" if least <= T else "Raise T"
    if n < least:
        raise InputError(
            f"{cause} gives a window of {n} observations, which is too short: {needs} needs at least {least}. "
            f"{change}{remedy}."
        )


def null_length(T: int, cap: int, min_fraction: float, least: int) -> int:
    """The length of the simulated samples: T up to the cap, and more only if the shortest window needs it."""
    return min(T, max(cap, math.ceil(2 * least / min_fraction)))
