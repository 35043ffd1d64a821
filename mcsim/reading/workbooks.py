"""Workbooks: xlsx, xls, xlsb and ods."""

import io

import numpy as np

from mcsim.errors import InputError, unknown
from mcsim.reading.cells import Cells, Texts, check_size, matches
from mcsim.reading.numerals import NUMBER

_FEWEST_NUMBERS = 20  # a sheet with fewer is a cover or notes


def _as_text(value: object) -> str:
    """Numbers keep every digit, and dates are written year first."""
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value).strip()


def read_workbook(content: bytes, sheet: str | None) -> Cells:
    """The sheet of this name, or else the first with data."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    names = [each.name for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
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
    cells = Cells(sheets[name], 1 + np.arange(len(sheets[name])), f"sheet '{name}' of a workbook", day_zero="excel")
    if sheet is None and len(names) > 1:
        cells.notes.append(f"--sheet chooses another sheet: {', '.join(each for each in names if each != name)}.")
    return cells
