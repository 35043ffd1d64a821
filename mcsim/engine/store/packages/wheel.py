"""A wheel of the mcsim that is running. A package needs one, since the name on PyPI is another project's."""

import base64
import hashlib
import os
import subprocess
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from importlib.metadata import distribution
from pathlib import Path

import mcsim
from mcsim.engine.experiment.catalog import ROOT
from mcsim.engine.store.packages.archive import Files, zipped

WHEEL = f"mcsim-{mcsim.__version__}-py3-none-any.whl"
_CODE = Path(mcsim.__file__).resolve().parent
_SUFFIXES = (".py", ".pyi", ".typed", ".yaml", ".csv", ".R", ".m")


def _files_in(folder: Path, place: str) -> Iterator[tuple[str, bytes]]:
    for path in sorted(folder.rglob("*")):
        if path.suffix in _SUFFIXES and path.is_file():
            yield f"{place}/{path.relative_to(folder).as_posix()}", path.read_bytes()


def _drafts() -> list[str]:
    """In a clone, the experiments that git does not track. They are the author's own, and no part of mcsim."""
    with suppress(OSError, subprocess.SubprocessError):
        if (ROOT / ".git").exists():
            listed = subprocess.check_output(["git", "ls-files", "--others", "-z", "experiments"], cwd=ROOT)
            return os.fsdecode(listed).split("\0")
    return []


def _project() -> tuple[str, list[str], str]:
    """The versions of Python that mcsim needs, its dependencies and its licence."""
    if ROOT.parent == _CODE:  # installed from a wheel
        installed = distribution("mcsim")
        needed = [each for each in installed.requires or () if "extra ==" not in each]
        return installed.metadata["Requires-Python"], needed, installed.read_text("licenses/LICENSE") or ""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return project["requires-python"], project["dependencies"], (ROOT / "LICENSE").read_text(encoding="utf-8")


def _record_line(name: str, content: bytes) -> str:
    checksum = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f'"{name}",sha256={checksum},{len(content)}'


def wheel() -> bytes:
    """The content of the file WHEEL, laid out as pyproject.toml has it. No build tool or network is needed."""
    files = Files(_files_in(_CODE, "mcsim"))
    for name in ("configs", "dgp", "experiments"):
        files.update(_files_in(ROOT / name, f"mcsim/_conf/{name}"))
    for name in _drafts():
        files.pop(f"mcsim/_conf/{name}", None)
    files = dict(sorted(files.items()))  # so that a clone and an installed copy give the same bytes
    python, dependencies, licence = _project()
    about = {
        "METADATA": [
            "Metadata-Version: 2.1",
            "Name: mcsim",
            f"Version: {mcsim.__version__}",
            f"Requires-Python: {python}",
            *(f"Requires-Dist: {each}" for each in dependencies),
        ],
        "WHEEL": ["Wheel-Version: 1.0", "Generator: mcsim", "Root-Is-Purelib: true", "Tag: py3-none-any"],
        "entry_points.txt": ["[console_scripts]", "mcsim = mcsim.cli:main"],
        "licenses/LICENSE": licence.splitlines(),
    }
    info = f"mcsim-{mcsim.__version__}.dist-info"
    files |= {f"{info}/{name}": "\n".join([*lines, ""]).encode() for name, lines in about.items()}
    record = [*(_record_line(name, content) for name, content in files.items()), f"{info}/RECORD,,", ""]
    return zipped(files | {f"{info}/RECORD": "\n".join(record).encode()})
