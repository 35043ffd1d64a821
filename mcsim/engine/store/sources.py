"""The user's modules and dgp/ files as they were when a run was made. They are kept as bytes, and never run."""

import re
from collections.abc import Mapping
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from mcsim.engine.experiment import catalog, yaml_file
from mcsim.engine.experiment.process import parameters_of
from mcsim.engine.experiment.user_code import source_files
from mcsim.engine.experiment.values import tidy
from mcsim.engine.store.archive import Files, read_archive, write_archive
from mcsim.engine.store.folder import Folder, as_json
from mcsim.errors import InputError

SOURCES, REQUIREMENTS = "sources.zip", "requirements.txt"


def own_functions(manifest: Mapping[str, Any]) -> dict[str, str]:
    """The fingerprint of each of the user's functions. The other entries of `code` are named in words."""
    return {name: fingerprint for name, fingerprint in manifest["code"].items() if " " not in name}


def _gathered(manifest: Mapping[str, Any], home: Path) -> tuple[Files, list[str]]:
    """The files in `home` that the run used, and the functions whose files are not there as the run had them."""
    files, absent, is_unchanged = Files(), [], dict[str, bool]()
    for name, fingerprint in own_functions(manifest).items():
        modules, now = source_files(name, home)
        if now == fingerprint:
            files |= modules
        else:
            absent.append(name)
    for path in sorted(set(catalog.processes(home).values()) - set(catalog.processes().values())):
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
    """Store the files with the run, if it has any code of the user's."""
    files, absent = _gathered(manifest, Path(manifest["folder"]))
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
