"""Sending files by tus."""

import base64
from collections.abc import Callable, Iterator, Mapping, Sequence
from multiprocessing.pool import ThreadPool
from pathlib import Path

from dasweb.client.session import ApiError, Session
from microseis.errors import InputError
from microseis.read import find_files, is_sidecar

_PIECE_BYTES = 16 * 2**20
_FILES_AT_ONCE = 3  # so that the server stores one piece while the next is on its way
_FILE_REFUSED = (400, 413)
_TUS = {"Tus-Resumable": "1.0.0"}


def named_files(paths: Sequence[Path]) -> dict[Path, str]:
    """Each is named from the given folder down, as a browser names the files of a dropped one."""
    files = {
        file: file.relative_to(given.parent).as_posix()
        for given in (Path(path.resolve() if path.is_dir() else path) for path in paths)
        for file in find_files([given])
        if not is_sidecar(file.name)
    }
    if not files:
        raise InputError(f"There are no recordings in {', '.join(map(str, paths))}.")
    return files


def upload_files(
    session: Session, stage_id: int, files: Mapping[Path, str], on_bytes: Callable[[int], object]
) -> Iterator[str]:
    """Says of each file that is left out why. `on_bytes` is told how many more the server holds."""

    def send(path: Path) -> str | None:
        sent = 0

        def report(offset: int) -> None:
            nonlocal sent
            on_bytes(offset - sent)
            sent = offset

        try:
            upload_file(session, stage_id, path, files[path], report)
        except (InputError, OSError) as error:
            if isinstance(error, ApiError) and error.status not in _FILE_REFUSED:
                raise
            return f"Left out {files[path]}: {error}"
        return None

    # Unlike an executor's, this pool's threads do not hold up an interrupted program.
    with ThreadPool(_FILES_AT_ONCE) as pool:
        yield from filter(None, pool.imap_unordered(send, files))


def upload_file(
    session: Session, stage_id: int, path: Path, name: str, on_offset: Callable[[int], None]
) -> None:
    """Goes on from wherever an earlier try stopped, in this process or another."""
    status = path.stat()
    # In milliseconds, as the browser has it, so either can finish what the other began.
    fingerprint = f"modified-{status.st_mtime_ns // 1_000_000}"
    metadata = {"stage": str(stage_id), "filename": name, "fingerprint": fingerprint}
    pairs = (
        f"{k} {base64.b64encode(v.encode(errors='replace')).decode()}" for k, v in metadata.items()
    )
    headers = _TUS | {"Upload-Length": str(status.st_size), "Upload-Metadata": ",".join(pairs)}
    upload = session.patiently(lambda: session.once("POST", "uploads/", headers=headers)).json()
    route, offset = f"uploads/{upload['id']}/", upload["received_bytes"]
    with path.open("rb") as file:
        while offset < status.st_size:
            on_offset(offset)
            file.seek(offset)
            piece = file.read(min(_PIECE_BYTES, status.st_size - offset))
            if not piece:
                raise InputError("the file shrank while it was being sent")
            offset = _send_piece(session, route, offset, piece)
    on_offset(offset)


def _send_piece(session: Session, route: str, offset: int, piece: bytes) -> int:
    """Returns the server's offset afterwards."""
    position = {"Upload-Offset": str(offset), "Content-Type": "application/offset+octet-stream"}
    try:
        answer = session.patiently(
            lambda: session.once("PATCH", route, data=piece, headers=_TUS | position)
        )
    except ApiError as error:
        if error.status != 409:
            raise
        answer = session.get(route)  # a part of the piece arrived before the connection dropped
    return int(answer.headers["Upload-Offset"])
