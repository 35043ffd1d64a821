"""A run in Python. Its tables and figures are those of the commands."""

from functools import cached_property
from inspect import signature
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import pyarrow as pa

from mcsim.engine.measures.replications import Replications
from mcsim.engine.measures.so_far import summary_so_far
from mcsim.engine.outputs import Destination, FileKind
from mcsim.engine.progress import notice
from mcsim.engine.store.folder import Folder
from mcsim.engine.store.ownership import stored_paths
from mcsim.engine.store.summary import Summary
from mcsim.errors import InputError, unknown
from mcsim.reports.choice import rows_where
from mcsim.reports.entries import conditions_of
from mcsim.reports.names import plain
from mcsim.reports.tables import latex, text, webpage, workbook
from mcsim.reports.tables.formats import FORMATS
from mcsim.reports.tables.layout import Layout
from mcsim.reports.tables.sheet import Sheet
from mcsim.reports.tabulating import TableOptions, tabulated

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_MOST_SHOWN = 5000
_SUFFIXES = {".txt": "text", ".md": "markdown", ".tex": "latex", ".csv": "csv", ".html": "html", ".xlsx": "xlsx"}


def opened(path: Path, partial: bool = False) -> tuple[Folder, Summary]:
    """A folder and its summary. With `partial`, that is of what its latest run has stored so far."""
    folder = Folder(path.expanduser())
    if not partial:
        return folder, folder.summary_to_show()
    if summary := summary_so_far(folder):
        return folder, summary
    raise InputError(f"the run in {folder.path} has nothing to measure yet. See `mcsim status {folder}`.")


def _checked_format(format: str | None, bare: bool, label: str | None, out: Path | None) -> str:
    for_latex, implied = bare or label is not None, _SUFFIXES.get(out.suffix.lower()) if out else None
    format = format or ("latex" if for_latex else implied or "text")
    if format not in _SUFFIXES.values():
        raise unknown("format", format, _SUFFIXES.values())
    if format == "xlsx" and not out:
        raise InputError("a workbook needs a file. Add --out table.xlsx.")
    if out and implied not in (None, "text", format):
        raise InputError(f"{out} is the name for a table as {implied}, not as {format}. Change --out or --format.")
    if for_latex and format != "latex":
        raise InputError("--bare and --label are for LaTeX. Add --format latex.")
    if bare and label is not None:
        raise InputError("a bare tabular has no caption to label. Leave out --bare or --label.")
    return format


class Table(str):
    """A table as text in its format. A notebook shows a plain one as HTML, and `to_frame()` has its numbers."""

    _summary: Summary
    _layout: Layout
    _as_html: Sheet | None

    @classmethod
    def of(cls, content: str, summary: Summary, layout: Layout, as_html: Sheet | None) -> Self:
        table = cls(content)
        table._summary, table._layout, table._as_html = summary, layout, as_html
        return table

    def to_frame(self) -> "pd.DataFrame":
        """A row for each number, with the columns of a summary."""
        rows = [entry.row for entry in self._layout.entries]
        return pa.Table.from_pylist(rows, self._summary.table.schema).to_pandas()

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str | None:
        return webpage.table(self._as_html, webpage.for_notebook) if self._as_html else None


class Run:
    """A run: its `summary`, its `replications()`, and any `table()` or `plot()` of them."""

    def __init__(self, path: str | PathLike[str], *, partial: bool = False) -> None:
        folder, self._summary = opened(Path(path), partial)
        self._folder = Folder(folder.path.absolute())  # the working folder may change

    @cached_property
    def summary(self) -> "pd.DataFrame":
        """As `mcsim.run` returns it."""
        return self._summary.to_frame()

    def replications(self, where: Any = None, **values: Any) -> "pd.DataFrame":
        """A row for each replication of each method in each cell: the axes, `method`, `replication` and the values.

        `replications(T=500, method=["lw", "elw"])`, or `where="T=500"`, reads only those. A value that has the
        name of an axis is called NAME_value. If the run had failures, the column `failure` has their messages, and
        their values are NaN. The column `warning` likewise has any warnings.
        Replications that do not meet a method's `keep` are there too.
        """
        stored = Replications(self._folder, self._summary)
        rows = rows_where(stored, [*conditions_of(where), *conditions_of(values)])
        return stored.frame(rows, self._summary)

    def table(
        self,
        *,
        format: str | None = None,
        rows: Any = None,
        columns: Any = None,
        panels: Any = None,
        cell: str | None = None,
        best: str | None = None,
        relative: str | None = None,
        digits: int | None = None,
        no_marks: bool | None = None,
        no_paper: bool = False,
        bare: bool = False,
        label: str | None = None,
        out: str | PathLike[str] | None = None,
        force: bool = False,
        **choice: Any,
    ) -> Table:
        """The table of `mcsim table`, whose flags are the keywords: `table(where={"T": 500}, versus="hv08")`.

        With `out` it is written to that file too. Of a workbook, the plain text is returned.
        """
        format = _checked_format(format, bare, label, path := None if out is None else Path(out))
        choice |= {"rows": rows, "columns": columns, "panels": panels, "cell": cell, "best": best, "digits": digits}
        choice |= {"relative": relative, "no_marks": no_marks, "no_paper": no_paper}
        options = TableOptions.of(choice, signature(self.table).parameters)
        summary, layout, sheet = tabulated(self._folder, self._summary, options, for_print=format != "text")
        if format == "latex":
            content = latex.tabular(sheet) if bare else latex.table(sheet, label)
        else:
            content = FORMATS.get(format, text.table)(sheet)
        if path:
            written = workbook.table(sheet) if format == "xlsx" else f"{content}\n".encode()
            Destination(path, FileKind("table"), force, stored_paths(self._folder)).write_bytes(written)
        if bare or format == "csv":  # which have no place for sentences
            notice(plain("\n".join(sheet.footer())))
        return Table.of(content, summary, layout, sheet if format in ("text", "html", "xlsx") else None)

    def figures(
        self, *, out: str | PathLike[str] | None = None, force: bool = False, **keywords: Any
    ) -> dict[str, "Figure"]:
        """The figures of `mcsim plot` by name, with its flags as keywords. With `out` they are written there too."""
        from mcsim.reports.plotting import figures, write

        found = dict(figures(self._folder, self._summary, keywords))
        if out is not None:
            list(write(found.items(), Path(out), force=force))
        return found

    def plot(self, **keywords: Any) -> "Figure":
        """The first of the `figures`, as matplotlib's: `plot(kind="qq", where={"b": 0}).savefig("qq.pdf")`."""
        (first, figure), *others = self.figures(**keywords).items()
        if others:
            notice(f"This is the figure {first}. `figures()` also has {', '.join(dict(others))}.")
        return figure

    def __repr__(self) -> str:
        kind = "unfinished run" if self._summary.unfinished else "run"
        return f"<{kind} {self._summary.about.experiment} in {self._folder}: {len(self._summary.table):,} numbers>"

    def _repr_html_(self) -> str | None:
        return self.table()._repr_html_() if len(self._summary.table) <= _MOST_SHOWN else None
