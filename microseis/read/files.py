"""Tell recordings from whatever else people keep in the same folder."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePosixPath

from microseis.read.info import FileError

_SYSTEM_NAMES = {
    *("thumbs.db", "desktop.ini", "__macosx", "$recycle.bin", "@eadir"),
    *("system volume information", "lost+found", "__pycache__"),
}
_SIDECAR_SUFFIXES = {
    *(".toml", ".json", ".yaml", ".yml", ".xml", ".ini", ".cfg"),
    *(".csv", ".tsv", ".xls", ".xlsx", ".las", ".rec", ".kml", ".kmz"),
    *(".txt", ".md", ".rst", ".log", ".pdf", ".doc", ".docx", ".ppt", ".pptx", ".html"),
    *(".png", ".jpg", ".jpeg", ".gif", ".svg", ".py", ".ipynb", ".m", ".sh"),
    *(".md5", ".sha1", ".sha256", ".tdms_index"),
}
_SIDECAR_NAMES = {"readme", "license", "licence", "md5sums", "sha256sums"}


def is_sidecar(name: str) -> bool:
    """Whether a file is, by its name, something kept beside recordings and not one of them."""
    path = PurePosixPath(name.replace("\\", "/").lower())
    return path.suffix in _SIDECAR_SUFFIXES or path.name in _SIDECAR_NAMES or _is_junk(path.name)


def find_files(paths: Iterable[Path | str]) -> list[Path]:
    """The given files and those under the given folders, each once, sidecars included.

    Hidden and system files are left out unless they are asked for by name.
    """
    found: dict[Path, Path] = {}
    for path in map(Path, paths):
        if not path.exists():
            raise FileError(str(path), "no such file or folder")
        for file in sorted(_walk(path)) if path.is_dir() else [path]:
            found.setdefault(Path(os.path.realpath(file)), file)
    return list(found.values())


def _walk(folder: Path) -> Iterator[Path]:
    # Links to folders are not followed: they can loop.
    for parent, folders, names in os.walk(folder, onerror=_refuse_folder):
        folders[:] = [name for name in folders if not _is_junk(name)]
        yield from (Path(parent, name) for name in names if not _is_junk(name))


def _refuse_folder(error: OSError) -> None:
    raise FileError(str(error.filename), f"the folder cannot be listed: {error.strerror}")


def _is_junk(name: str) -> bool:
    return name.startswith((".", "~$")) or name.lower() in _SYSTEM_NAMES
