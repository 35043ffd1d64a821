"""Which files of a folder are a run's. Users may keep their own beside them."""

import json
import re
from contextlib import suppress
from pathlib import Path

import pyarrow.parquet as pq

from mcsim.engine.files import parsed
from mcsim.engine.store.folder import ADOPTED, MANIFEST, MULTIRUN, PLAN, SUMMARY, Folder
from mcsim.errors import InputError

_NAMES = (MANIFEST, SUMMARY, MULTIRUN, ADOPTED, "history", "replications", "editions")


def stored_paths(folder: Folder) -> list[Path]:
    """The files and subfolders that a report reads, in the folder and in any runs of a multirun."""
    runs = [folder.root, *(path.parent for path in folder.path.glob(f"*/{MANIFEST}"))]
    return [run / name for run in runs for name in _NAMES]


def _holds_run(folder: Folder) -> bool:
    """Whether the manifest says so, or else, since that may be damaged, a stored plan."""
    if folder.manifest():
        return True
    for plan in folder.path.glob(f"history/*/{PLAN}"):
        with suppress(InputError):
            return bool(folder.record(plan.parent.name))
    return False


def _holds_multirun(folder: Folder) -> bool:
    """Whether multirun.json names subfolders by their values, or else, since it may be damaged, there are such runs."""
    try:
        members = json.loads((folder.path / MULTIRUN).read_bytes())
        return bool(members) and all(
            re.search("=|-[0-9a-f]{8}$", name) and each.keys() for name, each in members.items()
        )
    except (OSError, ValueError):
        return any(Folder(path.parent).manifest() for path in folder.path.glob(f"*=*/{MANIFEST}"))
    except AttributeError:
        return False


def check_summary(folder: Folder) -> None:
    """Raise InputError if the summary of a run's folder is a table of the user's. A damaged one may be replaced."""
    try:
        metadata = parsed(folder.path / SUMMARY, pq.read_metadata).metadata or {}
    except (OSError, ValueError):
        return
    if b"mcsim" not in metadata:
        raise InputError(f"{folder.path / SUMMARY} was not written by mcsim. Move it, or choose another `out`.")


def _has_summary_of(folder: Folder, experiment: str | None) -> bool:
    with suppress(InputError):
        return folder.summary().about.experiment == experiment
    return False


def check_free(folder: Folder, *, run_of: str | None) -> None:
    """Raise InputError unless results can go into the folder without replacing or hiding anything.

    `run_of` is the experiment of a single run, and None for a multirun. A repository may keep only a run's summary,
    so the same experiment may replace that.
    """
    for_multirun = run_of is None
    if folder.path.exists() and not folder.path.is_dir():
        raise InputError(f"out={folder.path} is a file. Name a folder.")
    if folder.root != folder.path:
        raise InputError(f"out={folder.path} is an earlier run. Use out={folder.root}.")
    # The files are listed first, since another shard may begin the run in the meantime.
    present = [name for name in (MANIFEST, SUMMARY, ADOPTED, MULTIRUN) if (folder.path / name).exists()]
    if _holds_run(folder):
        if for_multirun:
            raise InputError(f"{folder.path} holds a single run. Choose another `out` for a multirun.")
    elif MULTIRUN in present and _holds_multirun(folder):
        if not for_multirun:
            raise InputError(f"{folder.path} holds a multirun. Add -m to go on with it, or choose another `out`.")
    elif present and not (present == [SUMMARY] and _has_summary_of(folder, run_of)):
        raise InputError(f"{folder.path / present[0]} was not written by mcsim for this folder. Choose another `out`.")
    check_summary(folder)
