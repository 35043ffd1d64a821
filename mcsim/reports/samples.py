"""A simulated sample as CSV, or in the form that R or Octave reads."""

import struct
from collections.abc import Collection
from pathlib import Path
from typing import TextIO

from mcsim.arrays import Floats
from mcsim.engine.outputs import Destination, FileKind


def write_csv(data: Floats, file: TextIO) -> None:
    """Write the columns y, x (or x1, x2, ...) with every digit."""
    p = data.shape[1]
    print(*(["y", "x"] if p == 2 else ["y", *(f"x{index}" for index in range(1, p))]), sep=",", file=file)
    file.writelines(",".join(map(repr, row.tolist())) + "\n" for row in data)


def _rds(data: Floats) -> bytes:
    """What R's saveRDS writes, uncompressed: a vector for one series, and else a matrix."""
    T, p = data.shape
    # Format 2, for R 2.3 on. The types are 14 for doubles, 2 for a pair, 1 for a symbol, 9 for text, 13 for integers.
    start = b"X\n" + struct.pack(">5i", 2, 0x020300, 0x020300, 14 | (0x200 if p > 1 else 0), T * p)
    dim = struct.pack(">4i3s5i", 0x402, 1, 0x40009, 3, b"dim", 13, 2, T, p, 254)
    return start + data.astype(">f8").tobytes(order="F") + (dim if p > 1 else b"")


def write_sample(data: Floats, path: Path, *, force: bool, inputs: Collection[Path]) -> None:
    """Write a file, as CSV unless its name says otherwise.

    FILE.rds and FILE.mat hold the numbers as a function in R or Octave gets them, the latter under the name `data`.
    """

    def write(hidden: Path) -> None:
        if path.suffix.lower() == ".rds":
            hidden.write_bytes(_rds(data))
        elif path.suffix.lower() == ".mat":
            from scipy.io import savemat

            savemat(hidden, {"data": data}, appendmat=False)
        else:
            with hidden.open("w", encoding="utf-8", newline="") as file:
                write_csv(data, file)

    Destination(path, FileKind("sample"), force, inputs).write(write)
