"""Workbooks: xlsx, xls, xlsb and ods."""

import io
import re
import zipfile

import numpy as np

from mcsim.errors import InputError, unknown
from mcsim.reading.cells import Cells, Texts, check_size, matches
from mcsim.reading.numerals import NUMBER

_FEWEST_NUMBERS = 20  # a sheet with fewer is a cover or notes
# How each format says that its days count from 1904. calamine heeds it in cells formatted as dates, but does not tell.
_FROM_1904 = {
    "xl/workbook.xml": rb"""date1904=["'](?:1|true)""",
    "xl/workbook.bin": rb"(?s)\x99\x01.[\x01\x21]\0[\0\1]\0",  # the record BrtWbProp
    "content.xml": rb"""null-date[^>]*date-value=["']1904""",
}


def _as_text(value: object) -> str:
    """Numbers keep every digit, and dates are written year first."""
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value).strip()


def _counts_from_1904(content: bytes) -> bool:
    if not content.startswith(b"PK"):
        return b"\x22\0\2\0\1\0" in content and b"\x22\0\2\0\0\0" not in content  # the record Date1904 of xls
    with zipfile.ZipFile(io.BytesIO(content)) as book:
        return any(re.search(mark, book.read(part)) for part, mark in _FROM_1904.items() if part in book.namelist())


def read_workbook(content: bytes, sheet: str | None) -> Cells:
    """The sheet of this name, or else the first with data. Hidden sheets come last."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    hidden = {each.name for each in book.sheets_metadata if each.visible != SheetVisibleEnum.Visible}
    names = [each.name for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    names.sort(key=hidden.__contains__)
    wanted = [name for name in names if sheet is None or name.casefold() == sheet.casefold()]
    if not wanted:
        raise unknown("sheet", sheet, names)
    sheets: dict[str, Texts] = {}
    for name in wanted:
        found = book.get_sheet_by_name(name)
        height, width = (1 + last for last in found.end or (-1, -1))
        check_size(height, width)
        text = [_as_text(value) for row in found.to_python(skip_empty_area=False) for value in row]
        sheets[name] = np.array(text, object).reshape(height, width)
        if matches(sheets[name], NUMBER).sum() >= _FEWEST_NUMBERS:
            break
    else:
        name = max(sheets, key=lambda each: matches(sheets[each], NUMBER).sum())
    if not sheets[name].size:
        raise InputError(f"sheet '{name}' is empty. Export the data again, or choose another --sheet.")
    kind = f"{'hidden ' if name in hidden else ''}sheet '{name}' of a workbook"
    day_zero = "excel1904" if _counts_from_1904(content) else "excel"
    cells = Cells(sheets[name], 1 + np.arange(len(sheets[name])), kind, day_zero=day_zero)
    if sheet is None and len(names) > 1:
        cells.notes.append(f"--sheet chooses another sheet: {', '.join(each for each in names if each != name)}.")
    return cells
