import re
import tempfile
from codecs import getwriter
from collections.abc import Callable
from typing import IO, TextIO, cast

from django.http import FileResponse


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
    safe_name = re.sub(r"[^\w.-]+", "_", name).strip("_.")
    return FileResponse(file, as_attachment=True, filename=safe_name, content_type=media_type)
