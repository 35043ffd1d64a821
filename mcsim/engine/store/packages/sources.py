"""The user's modules, dgp/ files and critical values as they were when a run was made. None is run here."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from mcsim.engine.experiment import catalog, yaml_file
from mcsim.engine.experiment.process import parameters_of
from mcsim.engine.experiment.user_code import source_files
from mcsim.engine.experiment.values import tidy
from mcsim.engine.store.folder import Folder, as_json
from mcsim.engine.store.packages.archive import Files, read_archive, write_archive
from mcsim.errors import InputError

SOURCES, REQUIREMENTS = "sources.zip", "requirements.txt"


def own_functions(manifest: Mapping[str, Any]) -> dict[str, str]:
    """The fingerprint of each of the user's functions. The other entries of `code` are named in words."""
    return {name: fingerprint for name, fingerprint in manifest["code"].items() if " " not in name}


def distant_process(manifest: Mapping[str, Any]) -> Path | None:
    """The file of a process from a --config-dir, which the settings name by its whole path."""
    path = Path(str(manifest["config"]["dgp"].get("name")))
    return path if path.is_absolute() else None


def critical_value_files(settings: Mapping[str, Any]) -> Iterator[tuple[dict[str, Any], str, str]]:
    """The mapping and the key that name each such file, and the path at which it is kept."""
    for index, entry in enumerate(settings["methods"]):
        given = entry.get("critical_values")
        holder, key = (given, "file") if isinstance(given, dict) else (entry, "critical_values")
        if isinstance(holder.get(key), str):
            yield holder, key, f"critical_values/{index}.json"


def _gathered(manifest: Mapping[str, Any], home: Path) -> tuple[Files, list[str]]:
    """The files in `home` that the run used, and the functions whose files are not there as the run had them."""
    files, absent, is_unchanged = Files(), [], dict[str, bool]()
    homes, processes = [home], sorted(set(catalog.processes(home).values()) - set(catalog.processes().values()))
    if distant := distant_process(manifest):
        homes, processes = [home, distant.parent.parent], [distant]
    for name, fingerprint in own_functions(manifest).items():
        candidates = (source_files(name, each) for each in homes)
        modules = next((modules for modules, now in candidates if fingerprint in now), None)
        if modules:
            files |= modules
        else:
            absent.append(name)
    for path in processes:
        with suppress(InputError):  # a file that cannot be read was not used
            document = tidy(yaml_file.read(path))
            function = str(document.get("_target_")).rpartition(".")[2]
            if (used := manifest["code"].get(f"the dgp/ file of {function}")) is not None:
                files[f"dgp/{path.name}"] = path.read_bytes()
                is_unchanged[function] = is_unchanged.get(function) or as_json(parameters_of(document)) == as_json(used)
    return files, absent + [function for function, same in is_unchanged.items() if not same]


def _libraries(files: Files) -> bytes:
    """The installed versions of what the modules import."""
    imported = {name for text in files.values() for name in re.findall(rb"(?m)^\s*(?:import|from) +(\w+)", text)}
    lines = []
    for name in sorted(each.decode() for each in imported - {b"mcsim"}):
        with suppress(PackageNotFoundError):
            lines += [] if f"{name}.py" in files else [f"{name}=={version(name)}\n"]
    return "".join(lines).encode()


def keep_sources(folder: Folder, manifest: Mapping[str, Any]) -> None:
    """Store the files with the run, if it has any."""
    files, absent = _gathered(manifest, home := Path(manifest["folder"]))
    for holder, key, place in critical_value_files(manifest["config"]):
        for base in (Path.cwd(), home):
            with suppress(OSError, ValueError, RuntimeError):  # it may be an option of the user's, and name no file
                if (path := base / Path(holder[key]).expanduser()).is_file():
                    files[place] = path.read_bytes()
    if files or absent:
        write_archive(folder.of_run(manifest["run"]) / SOURCES, files | {REQUIREMENTS: _libraries(files)})


def sources_of(folder: Folder, manifest: Mapping[str, Any]) -> Files:
    """The stored files. A run of the first release has none, and then those that still have its fingerprints serve."""
    if (kept := folder.of_run(manifest["run"]) / SOURCES).is_file():
        return read_archive(kept)
    for home in (Path(manifest["folder"]), Path.cwd()):
        files, absent = _gathered(manifest, home)
        if not absent:
            return files
    raise InputError(
        f"this run kept no copy of its files, and that of {absent[0]} in {manifest['folder']} has changed or gone. "
        "Put the file back as it was, or run the experiment again."
    )
