"""The folder of a multirun: a run in each subfolder, and one summary of them all."""

import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from typing import Any

import pyarrow as pa

from mcsim.digest import digest
from mcsim.engine.store.failures import CountedMessage
from mcsim.engine.store.folder import MULTIRUN, SUMMARY, Folder, write_json
from mcsim.engine.store.ownership import check_free, check_summary
from mcsim.engine.store.parts import write_table
from mcsim.engine.store.record import axis_column
from mcsim.engine.store.summary import Summary
from mcsim.errors import InputError

Members = dict[str, dict[str, Any]]  # the values of the swept keys, by subfolder
_NOT_BEGUN = "not-begun"  # an empty file in a subfolder whose run is an earlier multirun's


def members_of(folder: Folder) -> Members:
    """The runs of a multirun. Any other folder has none."""
    path = folder.path / MULTIRUN
    if not path.is_file():
        return {}
    try:
        return {name: dict(values) for name, values in json.loads(path.read_bytes()).items()}
    except (OSError, ValueError, TypeError, AttributeError):
        raise InputError(f"{path} is damaged. Give the multirun's command again to remake it.") from None


def begin(folder: Folder, members: Members) -> None:
    with folder.writing():
        check_free(folder, run_of=None)
        folder.path.mkdir(parents=True, exist_ok=True)
        (folder.path / SUMMARY).unlink(missing_ok=True)  # it follows from the subfolders, and is now out of date
        for name in members:
            if (folder.path / name).is_dir():
                (folder.path / name / _NOT_BEGUN).touch()
        write_json(folder.path / MULTIRUN, members)


def note_begun(folder: Folder, member: str) -> None:
    with folder.writing():
        (folder.path / member / _NOT_BEGUN).unlink(missing_ok=True)


def has_begun(folder: Folder, member: str) -> bool:
    """Whether the latest multirun has come to this member. Until then its subfolder may hold another study's run."""
    return (folder.path / member).is_dir() and not (folder.path / member / _NOT_BEGUN).exists()


def check_single(folder: Folder) -> None:
    """Raise if the folder holds a multirun."""
    if members := members_of(folder):
        raise InputError(
            f"{folder.path} holds a multirun, whose replications lie in its subfolders. "
            f"Name one, such as {folder.path / next(iter(members))}."
        )


def _table(summaries: list[Summary], labels: list[dict[str, Any]], axes: list[str]) -> pa.Table:
    """The tables one below another. `labels` are the values of the swept keys in each."""
    rows = [own | row for summary, own in zip(summaries, labels, strict=True) for row in summary.table.to_pylist()]
    columns = {axis: axis_column([row.get(axis) for row in rows]) for axis in axes}
    for name in summaries[0].table.column_names:
        if name not in axes:
            columns[name] = pa.concat_arrays([each.table[name].combine_chunks() for each in summaries])
    return pa.table(columns)


def _labelled(messages: list[CountedMessage], labels: dict[str, Any]) -> list[CountedMessage]:
    return [replace(each, cell=labels | each.cell) for each in messages]


def _append(whole: Summary, member: Summary, labels: dict[str, Any], first: int) -> None:
    """Add what a member says of its rows, which in the whole begin at the row `first`."""
    whole.failures.extend(_labelled(member.failures, labels))
    whole.warnings.extend(_labelled(member.warnings, labels))
    whole.warned_rows.extend([first + row, count] for row, count in member.warned_rows)
    whole.null_rows.extend(first + row for row in member.null_rows)
    for remark, rows in member.remarks.items():
        whole.remarks.setdefault(remark, []).extend(first + row for row in rows)
    whole.tails.update(member.tails)
    whole.estimates.update(member.estimates)
    for level, rows in member.levels.items():
        whole.levels.setdefault(level, []).extend(first + row for row in rows)


def _swept_columns(summaries: list[Summary], keys: Iterable[str]) -> dict[str, str]:
    """The column of each swept key, whose name must differ from those that the members have."""
    taken = {name for summary in summaries for name in summary.table.column_names}
    return {key: f"{key}_value" if key in taken else key for key in keys}


def joined(summaries: list[Summary], swept: list[dict[str, Any]]) -> Summary:
    columns, first = _swept_columns(summaries, swept[0]), summaries[0]
    labels = [{columns[key]: value for key, value in values.items()} for values in swept]
    about = replace(
        first.about,
        axes=list(dict.fromkeys(chain(columns.values(), *(each.about.axes for each in summaries)))),
        departures=list(dict.fromkeys([*first.about.departures, *columns])),
        seed=", ".join(dict.fromkeys(str(each.about.seed) for each in summaries)),
    )
    whole = Summary(
        _table(summaries, labels, about.axes),
        about,
        run=digest([each.run for each in summaries])[:12],
        rates=sorted(set(chain(*(each.rates for each in summaries)))),
        own_measures=sorted(set(chain(*(each.own_measures or () for each in summaries)))),
        null_axes=first.null_axes,
    )
    rows = 0
    for summary, own in zip(summaries, labels, strict=True):
        _append(whole, summary, own, rows)
        rows += len(summary.table)
    return whole


def finish(folder: Folder, members: Members, summaries: list[Summary]) -> Summary:
    """Store the summaries of all members as one, with a column for each swept key, unless that is done."""
    summary = joined(summaries, list(members.values()))
    with suppress(InputError):
        if folder.summary().run == summary.run:
            return summary
    check_summary(folder)
    with folder.writing():
        write_table(summary.table, folder.path / SUMMARY, summary.to_json())
    return summary
