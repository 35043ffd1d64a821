"""Which files of a folder are a run's. Users may keep their own beside them."""

from pathlib import Path

from mcsim.engine.store.folder import ADOPTED, MANIFEST, MULTIRUN, SUMMARY, Folder

_NAMES = (MANIFEST, SUMMARY, MULTIRUN, ADOPTED, "history", "replications", "editions")


def stored_paths(folder: Folder) -> list[Path]:
    """The files and subfolders that a report reads, in the folder and in any runs of a multirun."""
    runs = [folder.root, *(path.parent for path in folder.path.glob(f"*/{MANIFEST}"))]
    return [run / name for run in runs for name in _NAMES]
