"""The user's modules, dgp/ files and critical values as they were when a run was made. None is run here."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from mcsim.engine.experiment import catalog, yaml_file
from mcsim.engine.experiment.catalog import parameters_of
from mcsim.engine.experiment.settings import Entry
from mcsim.engine.experiment.target_names import function_name
from mcsim.engine.experiment.values import tidy
from mcsim.engine.progress import notice
from mcsim.engine.store.earlier import FIRST_WITH_REVISIONS, text_fingerprint
from mcsim.engine.store.folder import Folder, as_json
from mcsim.engine.store.manifest import Manifest
from mcsim.engine.store.packages.archive import Files, leads_outside, read_archive, unpack_files, write_archive
from mcsim.engine.user_code.declared import content_digest
from mcsim.engine.user_code.foreign.targets import file_target
from mcsim.engine.user_code.modules import ModuleTarget
from mcsim.engine.user_code.target import Target
from mcsim.errors import InputError
from mcsim.written import canonical

SOURCES, REQUIREMENTS = "sources.zip", "requirements.txt"
_MOST_KEPT = 10_000_000  # bytes of `files` in each run of a folder's history


def distant_process(manifest: Manifest) -> Path | None:
    """The file of a process from a --config-dir, which the settings name by its whole path."""
    path = Path(str(manifest.settings.dgp.get("name")))
    return path if path.is_absolute() else None


def critical_value_files(entries: list[Entry]) -> Iterator[tuple[dict[str, Any], str, str]]:
    """The mapping and the key that name each such file, and the path at which it is kept."""
    for index, entry in enumerate(entries):
        given = entry.get("critical_values")
        holder, key = (given, "file") if isinstance(given, dict) else (entry, "critical_values")
        if isinstance(holder.get(key), str):
            yield holder, key, f"critical_values/{index}.json"


def _modules(name: str, fingerprint: str, homes: list[Path]) -> Files:
    """The modules of a function, from the first folder in which it has this fingerprint."""
    for home in homes:
        target = file_target(name, home) or ModuleTarget.find(name, home)
        if target and fingerprint in (target.fingerprint, text_fingerprint(target.files())):
            return {path: content for path, content in target.files().items() if not leads_outside(path)}
    return {}


def _process_files(manifest: Manifest, paths: list[Path]) -> tuple[Files, list[str]]:
    """Those of these dgp/ files that the run used, and the processes whose parameters have changed since."""
    files, is_unchanged = Files(), dict[str, bool]()
    for path in paths:
        with suppress(InputError):  # a file that cannot be read was not used
            document = tidy(yaml_file.read(path))
            function = function_name(str(document.get("_target_")))
            if (used := manifest.code.get(f"the dgp/ file of {function}")) is not None:
                files[f"dgp/{path.name}"] = path.read_bytes()
                is_unchanged[function] = is_unchanged.get(function) or as_json(
                    canonical(parameters_of(document))
                ) == as_json(canonical(used))
    return files, [function for function, same in is_unchanged.items() if not same]


def _gathered(manifest: Manifest, home: Path) -> tuple[Files, list[str]]:
    """The files in `home` that the run used, and the functions whose files are not there as the run had them."""
    homes, processes = [home], sorted(set(catalog.processes(home).values()) - set(catalog.processes().values()))
    if distant := distant_process(manifest):
        homes, processes = [home, distant.parent.parent], [distant]
    files, absent = Files(), []
    for name, fingerprint in manifest.user_functions.items():
        files |= (modules := _modules(name, fingerprint, homes))
        if not modules:
            absent.append(name)
    process_files, changed = _process_files(manifest, processes)
    return files | process_files, absent + changed


def _libraries(files: Files) -> bytes:
    """The installed versions of what the modules import."""
    imported = {name for text in files.values() for name in re.findall(rb"(?m)^\s*(?:import|from) +(\w+)", text)}
    lines = []
    for name in sorted(each.decode() for each in imported - {b"mcsim"}):
        with suppress(PackageNotFoundError):
            lines += [] if f"{name}.py" in files else [f"{name}=={version(name)}\n"]
    return "".join(lines).encode()


def _declared(manifest: Manifest, homes: list[Path], largest: float = math.inf) -> Files:
    """The run's `files` that are still as it read them, and no larger than `largest`."""
    files = Files()
    for name, digest in manifest.declared_files.items():
        for path in (home / name for home in homes if not leads_outside(name)):
            with suppress(OSError):
                if path.stat().st_size <= largest and content_digest(content := path.read_bytes()) == digest:
                    files[name] = content
    return files


def _homes(manifest: Manifest) -> list[Path]:
    distant = distant_process(manifest)
    return [Path(manifest.folder), *([distant.parent.parent] if distant else [])]


def _with_declared(files: Files, manifest: Manifest) -> Files:
    """Stored files, and those of the run's `files` that were too large to be stored with it."""
    files = _declared(manifest, [*_homes(manifest), Path.cwd()]) | files
    for name in sorted(manifest.declared_files.keys() - files.keys()):
        if not leads_outside(name):
            raise InputError(
                f"this run kept no copy of {name}, and that in {manifest.folder} has changed or gone. "
                "Put the file back as it was, or run the experiment again."
            )
        notice(f"Note: the package is not complete. {name} lies outside the experiment's folder, and is left out.")
    return files


def keep_sources(folder: Folder, manifest: Manifest) -> None:
    """Store the files with the run, if it has any."""
    files, absent = _gathered(manifest, home := Path(manifest.folder))
    for holder, key, place in critical_value_files(manifest.settings.methods):
        for base in (Path.cwd(), home):
            with suppress(OSError, ValueError, RuntimeError):  # it may be an option of the user's, and name no file
                if (path := base / Path(holder[key]).expanduser()).is_file():
                    files[place] = path.read_bytes()
    declared = _declared(manifest, _homes(manifest), _MOST_KEPT / max(len(manifest.declared_files), 1))
    if files or absent or manifest.declared_files:
        write_archive(folder.of_run(manifest.run) / SOURCES, declared | files | {REQUIREMENTS: _libraries(files)})


def had_same_code(folder: Folder, manifest: Manifest, target: Target) -> bool:
    """Whether a user's function is as it was in a stored run. Earlier releases fingerprinted it in other ways."""
    then = manifest.user_functions.get(target.name)
    if then in (None, target.fingerprint) or manifest.format >= FIRST_WITH_REVISIONS:
        return then == target.fingerprint
    if then == text_fingerprint(target.files()):
        return True
    with suppress(InputError), TemporaryDirectory() as scratch:
        unpack_files(read_archive(folder.of_run(manifest.run) / SOURCES), Path(scratch))
        stored = ModuleTarget.find(target.name, Path(scratch))
        return stored is not None and stored.fingerprint == target.fingerprint
    return False


def sources_of(folder: Folder, manifest: Manifest) -> Files:
    """The stored files. A run of the first release has none, and then those that still have its fingerprints serve."""
    if (kept := folder.of_run(manifest.run) / SOURCES).is_file():
        return _with_declared(read_archive(kept), manifest)
    for home in (Path(manifest.folder), Path.cwd()):
        files, absent = _gathered(manifest, home)
        if not absent:
            return files
    raise InputError(
        f"this run kept no copy of its files, and that of {absent[0]} in {manifest.folder} has changed or gone. "
        "Put the file back as it was, or run the experiment again."
    )
