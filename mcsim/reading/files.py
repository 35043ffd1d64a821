"""Open a file of any format, which its content tells, not its name."""

import bz2
import gzip
import io
import lzma
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from mcsim.errors import InputError
from mcsim.reading.cells import MOST_BYTES, Cells, Label, check_size, listed, too_large
from mcsim.reading.delimited import read_text
from mcsim.reading.workbooks import read_workbook

EXAMPLES = Path(__file__).with_name("examples")
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_COMPRESSED: dict[bytes, Callable[..., Any]] = {b"\x1f\x8b": gzip.open, rb"BZh\d1AY": bz2.open, b"\xfd7zXZ": lzma.open}
_NOT_READ = {
    rb"RD[ABX][23]\n|[XB]\n[\0\2\3]|A\n[23]\n\d{6}\n\d{6}\n": (
        'an R file. In R, load() or readRDS() it, and save the table with write.csv(table, "data.csv")'
    ),
    rb"MATLAB \d\.\d MAT-file|\0{4}.{3}\0.{3}\0\0{4}.\0{3}\w": (
        "a Matlab file. In Matlab, load it, and save the series with writematrix([y x], 'data.csv') or writetable"
    ),
    rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*": "a SAS file. In SAS, export the table as CSV",
    rb"Octave-1-[LB]|(?:[#%][^\n]*\n)?[#%] name: [^\n]*\n[#%] type: |# Created by Octave ": (
        "an Octave file. In Octave, load it, and save the series with csvwrite('data.csv', [y x])"
    ),
    rb"New MicroTSP Workfile|EViews File": "an EViews workfile. In EViews, save the page as an Excel or text file",
    rb"\$FL[23]@": "an SPSS file. In SPSS, save the table as CSV",
    rb"%PDF-": "a PDF file. Download the data as CSV",
    rb"7z\xbc\xaf|Rar!\x1a|.{257}ustar[\0 ]": "a 7z, RAR or tar archive. Unpack it, and name the file inside",
}
_STATA_CALENDARS = {
    "%tb": ("business dates, whose calendar is not in the file", "dofb() and the format %td"),
    "%tC": ("times with leap seconds", "cofC() and the format %tc"),
}


def find_file(name: str) -> Path:
    """The file that `name` means: a path, or else a shipped example."""
    path, examples = Path(name).expanduser(), {each.stem: each for each in EXAMPLES.glob("*.csv")}
    try:
        if path.exists():
            return path
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}. Check the path.") from None
    if name in examples:
        return examples[name]
    raise InputError(f"there is no file {name}. Check the path, or try the shipped example {', '.join(examples)}.")


@contextmanager
def _reading(kind: str) -> Iterator[None]:
    """The libraries raise all kinds of exception for a damaged file, and warn of styles that do not matter here."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in a library written in Rust is no Exception
        raise InputError(f"cannot read it as {kind} ({error}). Save or download it again, if need be as CSV.") from None


def _from_frame(frame: pd.DataFrame, kind: str) -> Cells:
    """Numbers keep every digit, and dates are written year first."""
    index = frame.index
    if isinstance(index, pd.PeriodIndex) and index.freqstr.startswith("Y"):
        frame = frame.rename_axis("year")
    if index.names != [None] or index.dtype.kind not in "iu" or 1500 < index.min() < index.max() < 2200:
        frame = frame.reset_index(allow_duplicates=True)
    text, labels = np.empty((1 + len(frame), frame.shape[1]), object), []
    for position, (name, column) in enumerate(frame.items()):
        levels = [str(level).strip() for level in (name if isinstance(name, tuple) else [name])]
        labels.append(Label([level for level in levels if level]))
        text[0, position] = labels[-1].name
        text[1:, position] = column.astype(str).str.strip().where(column.notna(), "")
    return Cells(text, np.arange(len(text)), kind, labels=labels)


def _parquet(content: bytes) -> Cells:
    from pyarrow.parquet import ParquetFile

    # Until pandas has handed Arrow some periods, Arrow reads them as integers.
    pa.array(pd.PeriodIndex([], freq="M").array)
    with _reading("Parquet"):
        file = ParquetFile(io.BytesIO(content), pre_buffer=False)  # Arrow's threads can abort Python as it exits
        check_size(file.metadata.num_rows, file.metadata.num_columns)
        return _from_frame(file.read(use_threads=False).to_pandas(use_threads=False), "Parquet")


def _with_labels(column: "pd.Series[Any]", labels: Mapping[Any, str], notes: list[str]) -> "pd.Series[Any]":
    """A column of codes as the names that they stand for. A series with a label for a few values stays as it is."""
    values = column.dropna().unique()
    labelled = [value for value in values if value in labels]
    if 2 * len(labelled) > len(values):
        return column.map(lambda value: labels.get(value, value))
    if labelled:
        code = f"{labelled[0]:g}"
        notes.append(f"In {column.name}, {code} has the label {labels[labelled[0]]!r}; --missing={code} drops it.")
    return column


def _stata(content: bytes) -> Cells:
    with _reading("a Stata file"), pd.read_stata(io.BytesIO(content), iterator=True) as opened:
        reader: Any = opened  # pandas has no public name for a column's format, or for its set of labels
        descriptions = reader.variable_labels()
        reader._fmtlist = formats = [each.replace("%-", "%") for each in reader._fmtlist]  # %-td is %td, set left
        frame, label_sets = reader.read(convert_categoricals=False), reader.value_labels()
    check_size(*frame.shape)
    notes = list[str]()
    for name, form, label_set in zip(list(frame), formats, reader._lbllist, strict=True):
        if form[:3] in _STATA_CALENDARS:
            why, conversion = _STATA_CALENDARS[form[:3]]
            if frame.select_dtypes("datetime").empty:
                raise InputError(f"column '{name}' has {why} ({form}). In Stata, convert it with {conversion}.")
            notes.append(f"Left out as {why}: {name}.")
            del frame[name]
        elif label_set in label_sets and frame[name].dtype.kind in "iuf":
            frame[name] = _with_labels(frame[name], label_sets[label_set], notes)
    cells = _from_frame(frame, "Stata")
    for label in cells.labels or []:
        label.others = [description] if (description := descriptions.get(label.name)) else []
    return replace(cells, day_zero=None if "%tg" in formats else "stata", notes=notes)


def _only_member(content: bytes) -> bytes | None:
    """The one file in a ZIP archive. None if the archive is a workbook."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if (size := sum(each.file_size for each in archive.infolist())) > MOST_BYTES:
            raise too_large(f"{size / 1e6:,.0f} MB when unpacked")
        names = archive.namelist()
        if "[Content_Types].xml" in names or "content.xml" in names:
            return None
        names = [name for name in names if not re.search(r"/$|^__MACOSX/|(^|/)\.[^/]*$", name)]  # folders, hidden files
        if len(names) != 1:
            raise InputError(f"this ZIP archive holds {len(names)} files: {listed(names)}. Unpack it, and name one.")
        with archive.open(names[0]) as file:
            return file.read(MOST_BYTES + 1)


def _unpacked(content: bytes) -> bytes | None:
    """What a compressed file holds. None if it is not one."""
    if content.startswith(_ZIP):
        with _reading("a workbook or a ZIP archive"):
            return _only_member(content)
    for mark, opened in _COMPRESSED.items():
        if re.match(mark, content):
            with _reading("a compressed file"), opened(io.BytesIO(content)) as file:
                return file.read(MOST_BYTES + 1)
    return None


def _cells_of(content: bytes, sheet: str | None, depth: int = 0) -> Cells:
    if len(content) > MOST_BYTES:
        raise too_large(f"more than {MOST_BYTES // 10**6} MB{' when unpacked' if depth else ''}")
    if (inner := _unpacked(content)) is not None:
        if depth > 1:
            raise InputError("this is an archive within archives. Unpack it, and name the file inside.")
        return _cells_of(inner, sheet, depth + 1)
    for mark, what in _NOT_READ.items():
        if re.match(mark, content, re.DOTALL):
            raise InputError(f"this is {what}.")
    if content.startswith((_ZIP, _OLD_EXCEL)):
        with _reading("a workbook"):
            return read_workbook(content, sheet)
    if sheet is not None:
        raise InputError("only a workbook has sheets. Leave out --sheet.")
    if content.startswith(b"PAR1"):
        return _parquet(content)
    if content.startswith(b"<stata_dta>") or content[1:3] in (b"\x01\x01", b"\x02\x01"):
        return _stata(content)
    return read_text(content)


def read_cells(path: Path, sheet: str | None) -> Cells:
    try:
        if (size := path.stat().st_size) > MOST_BYTES:
            raise too_large(f"{size / 1e6:,.0f} MB")
        with path.open("rb") as file:
            content = file.read(size or MOST_BYTES + 1)  # a pipe has no size
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}. Name a data file that you may read.") from None
    return _cells_of(content, sheet)
