"""Zip files of a few small files, none of whose paths may lead out of a folder."""

import io
import stat
import zipfile
import zlib
from collections.abc import Mapping, Sequence
from pathlib import Path, PureWindowsPath

from mcsim.engine.files import write_atomically
from mcsim.errors import InputError

Files = dict[str, bytes]  # by their paths, written with /
_MOST_BYTES, _MOST_FILES = 200_000_000, 10_000


def zipped(files: Mapping[str, bytes]) -> bytes:
    """The content of a zip file. It holds no date, so the same files give the same bytes."""
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, text in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = (stat.S_IFREG | 0o644) << 16
            archive.writestr(entry, text, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def write_archive(path: Path, files: Mapping[str, bytes]) -> None:
    write_atomically(path, lambda hidden: hidden.write_bytes(zipped(files)))


def check_size(sizes: Sequence[int], what: object, remedy: str) -> None:
    """Raise InputError if files of these sizes are too much for one archive."""
    if len(sizes) > _MOST_FILES or sum(sizes) > _MOST_BYTES:
        raise InputError(f"{what} unpacks to over {_MOST_BYTES // 10**6} MB or {_MOST_FILES:,} files. {remedy}")


def unpack_files(files: Files, folder: Path) -> None:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
        if content.startswith(b"#!"):  # a script that a method starts
            (folder / name).chmod((folder / name).stat().st_mode | stat.S_IXUSR)


def leads_outside(name: str) -> bool:
    """Whether a path may leave its folder. Windows also takes \\ and a drive, and ignores last dots and spaces."""
    path = PureWindowsPath(name)
    goes_up = any(not part.strip(". ") for part in path.parts)
    return bool(path.anchor) or ":" in name or goes_up


def read_archive(path: Path) -> Files:
    remedy = "Make it again with `mcsim export DIR FILE.zip`."
    try:
        with zipfile.ZipFile(path) as archive:
            entries = archive.infolist()
            check_size([entry.file_size for entry in entries], path, remedy)
            for entry in entries:
                if leads_outside(entry.filename) or stat.S_ISLNK(entry.external_attr >> 16):
                    raise InputError(f"{path} holds {entry.filename!r}, which may lead outside its folder. {remedy}")
            return {entry.filename: archive.read(entry) for entry in entries if not entry.is_dir()}
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}. Check the path.") from None
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, UnicodeError):
        raise InputError(f"{path} is damaged, or no zip file. {remedy}") from None
