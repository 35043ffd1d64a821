"""A simulated sample as CSV."""

import sys
from pathlib import Path
from typing import TextIO

from mcsim.arrays import Floats
from mcsim.engine.files import write_atomically
from mcsim.errors import InputError


def _write(data: Floats, file: TextIO) -> None:
    p = data.shape[1]
    print(*(["y", "x"] if p == 2 else ["y", *(f"x{index}" for index in range(1, p))]), sep=",", file=file)
    file.writelines(",".join(map(repr, row.tolist())) + "\n" for row in data)


def write_sample(data: Floats, path: Path | None) -> None:
    """Write the columns y, x (or x1, x2, ...) with every digit, to a file or else to standard output."""

    def write(hidden: Path) -> None:
        with hidden.open("w", encoding="utf-8", newline="") as file:
            _write(data, file)

    if path is None:
        _write(data, sys.stdout)
        return
    if path.is_dir() or (path.exists() and not path.is_file()):
        raise InputError(f"out={path} is not a plain file. Name one, such as out=sample.csv.")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, write)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}. Choose another `out`.") from None
