"""The values of the chosen series: read from their cells, cut to a common span without gaps, and checked."""

import numpy as np

from mcsim.arrays import Floats, Mask
from mcsim.errors import InputError, counted, located
from mcsim.reading import numerals
from mcsim.reading.cells import Cells, listed, matches, quoted
from mcsim.reading.choice import FileSeries
from mcsim.reading.timeline import Timeline, check_spacing

FEWEST_ROWS = 20
_CODES = (-99.99, -999, -999.99, -9999, -99999)
_MARK_NAMES = {".": "point", ",": "comma"}


def numbers_of(
    cells: Cells, timeline: Timeline, series: FileSeries, given: str | None, usual: str | None, codes: list[str]
) -> Floats:
    """NaN where a value is missing. The decimal mark is the `given` one, the series' own, or the file's `usual` one."""
    text, name = cells.text[timeline.rows, series.column], series.name

    def cell(where: Mask) -> str:
        at = int(np.argmax(where))
        return f"{timeline.place(cells, at)}, column '{name}': {quoted(text[at])}"

    if (coded := numerals.coded(text, codes)).any():
        cells.notes.append(f"In {name}, --missing marked {counted(coded.sum(), 'value')}.")
        text[coded] = ""
    if not (mark := given or numerals.commonest_mark(text) or usual):
        with located(f"column '{name}'"):
            mark, guess = numerals.likely_mark(text, cells.separator)
        cells.notes += [f"In {name}, {guess}."] if guess else []
    values = numerals.to_floats(text, mark)
    if (bad := ~np.isfinite(values) & ~matches(text, numerals.MISSING)).any():
        other_mark = matches(text[bad][:1], numerals.NUMBER)[0] and np.isnan(values[bad][0])
        what = f"has no decimal {_MARK_NAMES[mark]} like the others" if other_mark else "is no number"
        raise InputError(f"{cell(bad)} {what}. Correct it, name it with --missing, or choose other --columns.")
    if (doubtful := numerals.doubtful_thousands(text, values, mark)).any():
        reading = f"{values[doubtful][0]:.0f}"
        if not given:
            raise InputError(
                f"{cell(doubtful)} could have a decimal mark unlike the others, or mean {reading}. "
                f"Correct it, or if it does mean that, say --decimal {_MARK_NAMES[mark]}."
            )
        cells.notes.append(f"In {cell(doubtful)} was read as {reading}, far from or unlike the others.")
    if (coded := np.isin(values, _CODES)).any() and values[~coded & ~np.isnan(values)].min(initial=0) > -90:
        raise InputError(
            f"{timeline.place(cells, int(np.argmax(coded)))}, column '{name}': {text[coded][0]} looks like a code "
            f"for a missing value. If it is, say --missing={values[coded][0]:g}."
        )
    if (flagged := numerals.flagged(text)).any():
        cells.notes.append(f"In {name}, ignored the flag of {counted(flagged.sum(), 'value')}: {text[flagged][0]!r}.")
    return values


def usable(cells: Cells, values: Floats, names: list[str]) -> tuple[Floats, list[str]]:
    """The default choice leaves out what could be no series: a constant code, or a few stray cells."""
    counts = np.count_nonzero(~np.isnan(values), axis=0)
    stray = (counts < FEWEST_ROWS) & (2 * counts < counts.max())
    constant = ~stray & (np.fmin.reduce(values) == np.fmax.reduce(values))
    if (stray | constant).all():
        return values, names
    for why, unused in (("nearly empty", stray), ("constant", constant)):
        if unused.any():
            cells.notes.append(f"Left out as {why}: {listed([names[column] for column in np.flatnonzero(unused)])}.")
    return values[:, ~stray & ~constant], [names[column] for column in np.flatnonzero(~stray & ~constant)]


def _common_span(values: Floats, names: list[str]) -> tuple[slice, str]:
    """The rows from where the last series starts to where the first ends, and a sentence if any are cut."""
    present = ~np.isnan(values)
    if not (filled := present.any(axis=0)).all():
        name = names[np.argmin(filled)]
        raise InputError(f"column '{name}' has no values in these rows. Choose other --columns, or another span.")
    before, after = present.argmax(axis=0), present[::-1].argmax(axis=0)
    late, early = names[before.argmax()], names[after.argmax()]
    if before.max() + after.max() >= len(values):
        raise InputError(f"'{early}' ends before '{late}' starts, so they have no common span. Choose other --columns.")
    cuts = [f"{counted(before.max(), 'row')} before {late} starts"] if before.max() else []
    cuts += [f"{counted(after.max(), 'row')} after {early} ends"] if after.max() else []
    note = f"Cut to the common span: dropped {' and '.join(cuts)}." if cuts else ""
    return slice(before.max(), len(values) - after.max()), note


def _first(cells: Cells, timeline: Timeline, where: Mask, names: list[str]) -> str:
    """The first cell where something holds, and how many rows have one."""
    row, column = np.argwhere(where)[0]
    count = int(where.any(axis=1).sum())
    return f"{timeline.place(cells, row)}, column '{names[column]}'" + (
        f", the first of {count:,} rows" if count > 1 else ""
    )


def _without_gaps(cells: Cells, timeline: Timeline, gaps: Mask, names: list[str], drop_gaps: bool) -> Mask:
    """The rows to keep."""
    kept = np.count_nonzero(gaps, axis=1) == 0
    check_spacing(cells, timeline[kept] if drop_gaps else timeline, drop_gaps)
    if kept.all():
        return kept
    if not drop_gaps:
        raise InputError(
            f"there is a gap inside the sample: a value is missing in {_first(cells, timeline, gaps, names)}. "
            "Fill it, choose a span with --from and --to, or drop such rows (holidays) with --drop-gaps."
        )
    holes = np.diff(np.flatnonzero(kept)) - 1
    if timeline.dates is None and holes.max(initial=0) >= 10:
        after = timeline.place(cells, np.flatnonzero(kept)[holes.argmax()])
        cells.notes.append(f"The data jump over {holes.max():,} rows after {after}. The rows count as consecutive.")
    cells.notes.append(f"Dropped for a missing value: {_first(cells, timeline, gaps, names)}.")
    return kept


def _note_zeros(cells: Cells, values: Floats, names: list[str]) -> None:
    for verb, runs in (("starts", np.argmax(values != 0, axis=0)), ("ends", np.argmax(values[::-1] != 0, axis=0))):
        for column in np.flatnonzero(runs > 1):
            cells.notes.append(
                f"{names[column]} {verb} with {runs[column]:,} zeros. If these mean no value, say --missing=0."
            )


def cleaned(
    cells: Cells, timeline: Timeline, values: Floats, names: list[str], drop_gaps: bool, log: bool, fewest: int
) -> tuple[Timeline, Floats]:
    span, cut = _common_span(values, names)
    cells.notes += [cut] if cut else []
    timeline, values = timeline[span], values[span]
    kept = _without_gaps(cells, timeline, np.isnan(values), names, drop_gaps)
    timeline, values = timeline[kept], values[kept]
    if log and (values <= 0).any():
        raise InputError(
            f"--log needs positive values, unlike that in {_first(cells, timeline, values <= 0, names)}. "
            "Leave out --log, or write NA there and add --drop-gaps."
        )
    if len(values) < fewest:
        raise InputError(
            f"too few rows: {len(values)}. At least {fewest} are needed, one an observation, "
            f"and the tests mean little below 100. {cut}".strip()
        )
    if (constant := np.ptp(values, axis=0) == 0).any():
        name = names[np.argmax(constant)]
        raise InputError(f"column '{name}' is constant, so it has no memory to measure. Choose other --columns.")
    _note_zeros(cells, values, names)
    return timeline, np.log(values) if log else values


def check_independent(values: Floats, names: list[str]) -> None:
    """The methods refuse collinear series too, but cannot name the columns."""
    if len(values) < len(names) + 2:
        raise InputError(f"too few rows: {len(values)} for {len(names):,} series. Choose some with --columns.")
    centred = values / np.abs(values).max(axis=0)
    centred -= centred.mean(axis=0)
    triangle = np.linalg.qr(centred / np.linalg.norm(centred, axis=0)).R
    if (dependent := np.abs(np.diag(triangle)) < 1e-6).any():
        last = int(np.argmax(dependent))
        weights = np.linalg.solve(triangle[:last, :last], triangle[:last, last])
        others = " and ".join(f"'{names[column]}'" for column in np.flatnonzero(np.abs(weights) > 1e-4))
        raise InputError(
            f"the series are collinear: column '{names[last]}' is a linear function of {others}. "
            "Leave one out with --columns."
        )
