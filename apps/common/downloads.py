import re
import tempfile
from collections.abc import Callable
from typing import IO

from django.http import FileResponse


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
