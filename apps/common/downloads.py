import io
import re
import tempfile
import zipfile
from codecs import getwriter
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import IO, Any, TextIO, cast

from django.http import FileResponse, StreamingHttpResponse
from django.utils.http import content_disposition_header

_BLOCK_BYTES = 2**20


def text_of(write: Callable[[TextIO], object]) -> Callable[[IO[bytes]], None]:
    """Adapts a writer of text to a binary file, in UTF-8."""

    def write_bytes(file: IO[bytes]) -> None:
        write(cast(TextIO, getwriter("utf-8")(file, "replace")))

    return write_bytes


def file_download(write: Callable[[IO[bytes]], None], name: str, media_type: str) -> FileResponse:
    """Written in full before the answer starts, so a failure is an error and not half a file."""
    file = tempfile.TemporaryFile()  # noqa: SIM115 (the response closes it)
    try:
        write(file)
    except BaseException:
        file.close()
        raise
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=safe_name(name), content_type=media_type)


def zip_download(paths_by_name: Mapping[str, Path], name: str) -> StreamingHttpResponse:
    """Streamed, and not compressed: recordings may be larger than any temporary folder."""

    def blocks() -> Iterator[bytes]:
        pipe = _Pipe()
        with zipfile.ZipFile(pipe, "w") as archive:
            for member, path in paths_by_name.items():
                with path.open("rb") as source, archive.open(member, "w", force_zip64=True) as copy:
                    while block := source.read(_BLOCK_BYTES):
                        copy.write(block)
                        yield pipe.drain()
        yield pipe.drain()

    headers = {"Content-Disposition": content_disposition_header(True, safe_name(name))}
    return StreamingHttpResponse(blocks(), content_type="application/zip", headers=headers)


def safe_name(name: str) -> str:
    return re.sub(r"[^\w.-]+", "_", name).strip("_.")


class _Pipe(io.RawIOBase):
    def __init__(self) -> None:
        self._blocks: list[bytes] = []

    def write(self, block: Any) -> int:
        self._blocks.append(bytes(block))
        return len(block)

    def drain(self) -> bytes:
        written, self._blocks = b"".join(self._blocks), []
        return written
