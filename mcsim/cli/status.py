"""`mcsim status` and `mcsim compact`."""

from argparse import Namespace
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mcsim.engine.progress import short_list
from mcsim.errors import counted

if TYPE_CHECKING:
    from mcsim.engine.running.status import Status
    from mcsim.engine.store.folder import Folder


def add_commands(commands: Any) -> None:
    status = commands.add_parser("status", help="show what is done, missing or failed, and merge a run that is whole")
    status.add_argument("folder", type=Path, metavar="DIR")
    status.set_defaults(command=_status)

    compact = commands.add_parser("compact", help="merge the files of a folder's replications into few")
    compact.add_argument("folder", type=Path, metavar="DIR")
    compact.set_defaults(command=_compact)


def _compact(options: Namespace) -> None:
    from mcsim.engine.store.combined import members_of
    from mcsim.engine.store.compaction import compact
    from mcsim.engine.store.folder import Folder

    folder = Folder(options.folder.expanduser())
    members = [Folder(folder.path / name) for name in members_of(folder)]
    for run in [member for member in members if member.manifest()] if members else [folder]:
        run.latest()  # or else it is no run's folder
        parts = run.parts(repair=True)
        before = len(parts.footers)
        with run.writing():
            compact(parts)
        run.sweep()
        print(f"{run.root} had {counted(before, 'part')}, and now has {len(parts.footers):,}.")
        if parts.damaged:
            print(f"Damaged parts that were set aside: {len(parts.damaged)}. The same `mcsim run` computes them anew.")


def _ranges(ranges: Iterable[tuple[int, int]], most: int) -> str:
    """Half-open ranges as in "0-255, 512"."""
    joined: list[tuple[int, int]] = []
    for start, stop in ranges:
        joined.append((joined.pop()[0] if joined and joined[-1][1] == start else start, stop))
    texts = [f"{start}-{stop - 1}" if stop - start > 1 else str(start) for start, stop in joined]
    return ", ".join([*texts[:most], "..."] if len(texts) > most else texts)


def _work_left(status: "Status") -> Iterator[str]:
    from mcsim.engine.experiment.grid import describe
    from mcsim.engine.experiment.values import tidy
    from mcsim.engine.store.record import cell_key

    about, cells = status.record.about, len(status.record.cells)
    done = status.wanted - sum(stop - start for _, gaps in status.missing for start, stop in gaps)
    unfinished = len({cell_key(row.cell) for row, _ in status.missing})
    yield (
        f"{about.experiment} is not finished: {cells - unfinished:,} of {cells:,} cells are done, and "
        f"{100 * done // status.wanted}% of the replications{' known to be needed' if about.mcse else ''}."
    )
    methods: dict[tuple[str, str], list[str]] = {}
    for row, gaps in status.missing:
        methods.setdefault((describe(tidy(row.cell)), _ranges(gaps, 4)), []).append(row.method)
    yield from short_list(
        "Missing:", [f"{cell}: {gaps} of {', '.join(names)}" for (cell, gaps), names in methods.items()]
    )
    for count, left in status.shards.items():
        yield f"Shards with work left, of {count}: {_ranges(((index, index + 1) for index in left), count)}."
    for queue in status.queues:
        yield from queue.lines


def _status(options: Namespace) -> None:
    from mcsim.engine.store import combined
    from mcsim.engine.store.folder import Folder

    folder = Folder(options.folder)
    if not (members := combined.members_of(folder)):
        _of_run(folder)
        return
    runs, finished = [Folder(folder.path / name) for name in members], []
    for run in runs:
        has_begun = combined.has_begun(folder, run.path.name)
        print(f"{run.path.name}: ", end="" if has_begun else "not begun.\n")
        if has_begun and _of_run(run):
            finished.append(run.summary())
    if len(finished) == len(runs):
        combined.finish(folder, members, finished)
        print(f"The summary of all runs is written. `mcsim table {folder}` prints it.")


def _of_run(folder: "Folder") -> bool:
    """Print how a run stands, and say whether it is complete."""
    from mcsim.engine.experiment.grid import describe
    from mcsim.engine.experiment.values import tidy
    from mcsim.engine.running.status import survey

    status = survey(folder)
    record = status.record
    whole = f"{record.about.experiment} is complete: {len(record.cells):,} of {len(record.cells):,} cells are done."
    lines = list(_work_left(status)) if status.missing else [whole]
    if status.damaged:
        lines.append(f"Damaged parts, which the next run sets aside: {status.damaged}.")
    failed = [
        f"{each.method}, {counted(each.count, 'time')}: {each.message} "
        f"(first in replication {each.replication} of {describe(tidy(each.cell))})"
        for each in status.failures
    ]
    lines += short_list(f"Failed replications, which `mcsim replay {folder}` repeats:", failed)
    if not status.missing:
        lines.append(f"The summary is written. `mcsim table {folder}` prints it.")
    elif any(queue.is_under_way for queue in status.queues):
        lines.append("Ask again once the tasks have ended.")
    else:
        lines.append("Unless it is still running, give the same `mcsim run` again: it computes only what is missing.")
    print("\n".join(lines))
    return not status.missing
