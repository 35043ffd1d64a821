"""Open a file of any format, which its content tells, not its name."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd

from mcsim.errors import InputError, unknown
from mcsim.reading.cells import MOST_BYTES, Cells, Texts, check_size, matches, too_large
from mcsim.reading.delimited import read_text
from mcsim.reading.numerals import NUMBER

EXAMPLES = Path(__file__).with_name("examples")
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_PACKED = (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf")
_FEWEST_NUMBERS = 20  # a sheet with fewer is a cover or notes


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
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"cannot read it as {kind} ({error}). Save or download it again, if need be as CSV.") from None


def _as_text(frame: pd.DataFrame) -> Texts:
    """Numbers keep every digit, and dates are written year first."""
    text = np.empty(frame.shape, object)
    for position, (_, column) in enumerate(frame.items()):
        text[:, position] = column.astype(str).str.strip().where(column.notna(), "")
    return text


def _from_frame(frame: pd.DataFrame, kind: str) -> Cells:
    if frame.index.names != [None] or frame.index.dtype.kind not in "iu":
        frame = frame.reset_index(allow_duplicates=True)
    text = np.vstack([np.array([str(name).strip() for name in frame.columns], object), _as_text(frame)])
    return Cells(text, np.arange(len(text)), kind, named=True)


def _parquet(content: bytes) -> Cells:
    from pyarrow.parquet import ParquetFile

    with _reading("Parquet"):
        file = ParquetFile(io.BytesIO(content), pre_buffer=False)  # Arrow's threads can abort Python as it exits
        check_size(file.metadata.num_rows, file.metadata.num_columns)
        return _from_frame(file.read(use_threads=False).to_pandas(use_threads=False), "Parquet")


def _stata(content: bytes) -> Cells:
    with _reading("a Stata file"):
        frame = pd.read_stata(io.BytesIO(content), convert_categoricals=False)
    check_size(*frame.shape)
    return _from_frame(frame, "Stata")


def _engine(content: bytes) -> tuple[str, str]:
    """The reader of a workbook: pandas' name for it, and pip's."""
    if content.startswith(_OLD_EXCEL):
        return "xlrd", "xlrd"
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        names, unpacked = archive.namelist(), sum(each.file_size for each in archive.infolist())
    if unpacked > MOST_BYTES:
        raise too_large(f"{unpacked / 1e6:,.0f} MB when unpacked")
    if "content.xml" in names:
        return "odf", "odfpy"
    if "[Content_Types].xml" not in names:
        raise InputError("this is a ZIP archive. Unpack it, and name the file inside.")
    return "openpyxl", "openpyxl"


def _workbook(content: bytes, sheet: str | None) -> Cells:
    with _reading("a workbook"):
        engine, package = _engine(content)
        try:
            book = pd.ExcelFile(io.BytesIO(content), engine=engine)  # type: ignore[arg-type]
        except ImportError:
            raise InputError(
                f"this workbook needs a further reader. Run `pip install {package}`, or save it as .xlsx or CSV."
            ) from None
        names = [str(name) for name in book.sheet_names]
        wanted = [name for name in names if sheet is None or name.casefold() == sheet.casefold()]
        if not wanted:
            raise unknown("sheet", sheet, names)
        sheets = {}
        for name in wanted:
            frame = pd.read_excel(book, name, header=None, dtype=object, keep_default_na=False)
            check_size(*frame.shape)
            sheets[name] = _as_text(frame)
            if matches(sheets[name], NUMBER).sum() >= _FEWEST_NUMBERS:
                break
        else:
            name = max(sheets, key=lambda each: matches(sheets[each], NUMBER).sum())
    cells = Cells(sheets[name], 1 + np.arange(len(sheets[name])), f"sheet '{name}' of a workbook")
    if sheet is None and len(names) > 1:
        cells.notes.append(f"--sheet chooses another sheet: {', '.join(each for each in names if each != name)}.")
    return cells


def read_cells(path: Path, sheet: str | None) -> Cells:
    try:
        if (size := path.stat().st_size) > MOST_BYTES:
            raise too_large(f"{size / 1e6:,.0f} MB")
        with path.open("rb") as file:
            content = file.read(size or MOST_BYTES + 1)  # a pipe has no size
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror}. Name a data file that you may read.") from None
    if len(content) > MOST_BYTES:
        raise too_large(f"more than {MOST_BYTES // 10**6} MB")
    if content.startswith((b"PK\x03\x04", _OLD_EXCEL)):
        return _workbook(content, sheet)
    if sheet is not None:
        raise InputError("only a workbook has sheets. Leave out --sheet.")
    if content.startswith(_PACKED):
        raise InputError("the file is compressed. Unpack it first.")
    if content.startswith(b"PAR1"):
        return _parquet(content)
    if content.startswith(b"<stata_dta>") or content[1:3] in (b"\x01\x01", b"\x02\x01"):
        return _stata(content)
    return read_text(content)
