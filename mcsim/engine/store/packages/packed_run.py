"""What a package holds of one run: its experiment, the author's files and the numbers that it should give."""

import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from mcsim.engine.experiment.target_names import foreign_name
from mcsim.engine.experiment.yaml_file import as_yaml
from mcsim.engine.privacy import without_paths
from mcsim.engine.progress import notice
from mcsim.engine.store.folder import PUBLISHED, SUMMARY, Folder
from mcsim.engine.store.manifest import Manifest, functions_by_value
from mcsim.engine.store.packages.archive import Files, leads_outside
from mcsim.engine.store.packages.portable import PathRewriter
from mcsim.engine.store.packages.sources import REQUIREMENTS, critical_value_files, distant_process, sources_of
from mcsim.engine.store.parts import write_table
from mcsim.engine.store.summary import Summary
from mcsim.engine.user_code.reach import ModuleText, modules_used
from mcsim.errors import InputError

_TEXTS = ("description", "labels", "table", "plot")  # keys that hold the author's words, and no path


@dataclass(frozen=True)
class PackedRun:
    manifest: Manifest
    sources: Files  # the author's own
    made: Files  # the experiment, the summary and any printed numbers
    experiment: str  # the name of its file
    libraries: list[str]  # what the sources import, as NAME==VERSION
    variables: dict[str, str]  # those of the environment that a rerun needs, each with what it must be
    gaps: list[str]  # sentences on what it lacks

    def about(self) -> dict[str, Any]:
        """Its manifest in the package."""
        manifest, study = self.manifest, Path(self.manifest.folder)
        return {
            "format": manifest.format,
            "seed": manifest.seed,
            "code": {without_paths(name, study): each for name, each in manifest.code.items() if isinstance(each, str)},
            "versions": manifest.versions,
            "file": self.experiment,
            "environment": manifest.environment or {},
            "variables": self.variables,
            "has_files": bool(manifest.declared_files),
        }


def safe_name(text: str) -> str:
    """A name for a file on any system."""
    return re.sub(r"[^\w-]+", "_", text.rpartition("/")[2]).lstrip("-") or "experiment"


def summary_file(summary: Summary) -> bytes:
    """summary.parquet, written anew, since that of an earlier release may have paths in its messages."""
    with TemporaryDirectory() as scratch:
        write_table(summary.table, path := Path(scratch, SUMMARY), summary.to_json())
        return path.read_bytes()


def _used(files: Files, manifest: Manifest) -> Files:
    """The files, less the Python modules that the run's functions never import."""
    paths = {
        name.removesuffix(".py").removesuffix("/__init__").replace("/", "."): name
        for name in files
        if name.endswith(".py")
    }
    sources = {
        module: ModuleText(files[path], posixpath.dirname(path).replace("/", ".")) for module, path in paths.items()
    }
    used = {module for name in manifest.user_functions for module in modules_used(name, sources)}
    unused = {paths[module] for module in paths.keys() - used} - manifest.declared_files.keys()
    return {name: content for name, content in files.items() if name not in unused}


def _gaps(manifest: Manifest, files: Files) -> Iterator[str]:
    foreign = {name: foreign_name(name, Path(manifest.folder)) for name in manifest.user_functions}
    modules = {name.rpartition(".")[0] for name in foreign if not foreign[name]}
    paths = {module: module.replace(".", "/") for module in sorted(modules)}
    if absent := [module for module, path in paths.items() if not {f"{path}.py", f"{path}/__init__.py"} & files.keys()]:
        yield f"These modules did not lie beside the experiment, and must be installed: {', '.join(absent)}."
    sources = {each.source for each in foreign.values() if each and not each.is_package}
    outside = {source for source in sources if posixpath.normpath(source) not in files}
    if outside := outside | set(filter(leads_outside, manifest.declared_files)):
        names = ", ".join(sorted(Path(each).name for each in outside))
        yield f"These files lay outside the experiment's folder, and are left out: {names}."


def _experiment(manifest: Manifest, files: Files, paths: PathRewriter) -> str:
    """The run's settings as YAML, which names the package's own copies of the `files`."""
    settings = manifest.as_experiment()
    if process := distant_process(manifest):  # the package has it in dgp/
        settings["dgp"]["name"] = process.stem
    for holder, key, place in critical_value_files(settings["methods"]):
        if place in files:
            holder[key] = place
    return as_yaml({key: value if key in _TEXTS else paths.rewritten(value, (key,)) for key, value in settings.items()})


def _tell_paths(files: Files, study: Path) -> None:
    """The author's files are packed as they are."""
    folders = [str(each).encode() for each in (study, Path("~").expanduser()) if len(each.parts) > 1]
    for name, content in files.items():
        if any(re.search(rb"(?<![\w.])" + re.escape(each) + rb"\b", content) for each in folders):
            notice(f"Warning: {name} names a folder of yours. Make the path relative, and run the experiment again.")


def packed_run(folder: Folder, summary: Summary) -> PackedRun:
    """Raises InputError if the run cannot be repeated from what is stored."""
    own = folder.of_run(summary.run)
    if not (own / SUMMARY).is_file():
        raise InputError(f"a package needs the whole results folder, and {own} is missing. Run the experiment again.")
    manifest = Folder(own).latest()
    for function in functions_by_value(manifest.config):
        raise InputError(
            f"{function} was passed as a Python function, so its code is not stored. "
            "Put it in a module, name it by `_target_: MODULE.FUNCTION`, and run the experiment again."
        )
    sources, experiment = _used(sources_of(folder, manifest), manifest), f"{safe_name(manifest.experiment)}.yaml"
    libraries = sources.pop(REQUIREMENTS, b"").decode().split()
    paths = PathRewriter(Path(manifest.folder), sources)
    made = {experiment: _experiment(manifest, sources, paths).encode(), SUMMARY: summary_file(summary)}
    if (own / PUBLISHED).is_file() and not summary.about.departures:
        made[PUBLISHED] = (own / PUBLISHED).read_bytes()
    _tell_paths(sources, Path(manifest.folder))
    variables = {name: "the author's value" for name, digest in (manifest.environment or {}).items() if digest}
    gaps = list(_gaps(manifest, sources))
    return PackedRun(manifest, sources, made, experiment, libraries, variables | paths.variables, gaps)
