"""Where one installation keeps its files, and how its servers are reached."""

import hashlib
import os
import secrets
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from platformdirs import user_data_path

DATABASE_NAME = DATABASE_USER = "dasweb"


@dataclass(frozen=True)
class Installation:
    data_dir: Path

    @classmethod
    def from_environment(cls) -> "Installation":
        data_dir = os.environ.get("DASWEB_DATA_DIR") or user_data_path("dasweb")
        return cls(Path(data_dir).expanduser().resolve())

    @property
    def storage_dir(self) -> Path:
        """Recordings and overviews: the one folder that the web server and all workers share."""
        return Path(os.environ.get("DASWEB_STORAGE_DIR") or self.data_dir / "storage").resolve()

    @property
    def runtime_dir(self) -> Path:
        """Holds the sockets, whose paths may be 107 bytes at most, so not the data folder."""
        digest = hashlib.sha256(os.fsencode(self.data_dir)).hexdigest()[:12]
        return Path("/tmp") / f"dasweb-{os.geteuid()}-{digest}"

    @property
    def postgres_socket_dir(self) -> Path:
        return self.runtime_dir / "postgres"

    @property
    def broker_socket(self) -> Path:
        return self.runtime_dir / "broker" / "socket"

    @property
    def database_url(self) -> str:
        if external := os.environ.get("DATABASE_URL"):
            return external
        host = quote(str(self.postgres_socket_dir), safe="")
        password = self.secret("database-password")
        return f"postgres://{DATABASE_USER}:{password}@{host}/{DATABASE_NAME}"

    @property
    def broker_url(self) -> str:
        return os.environ.get("REDIS_URL") or f"redis+socket://{self.broker_socket}"

    def create(self) -> None:
        self.data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)

    def secret(self, name: str) -> str:
        """A random value, made on first use and kept in a file that only its owner reads."""
        path = self.data_dir / name
        if not path.exists():
            self.create()
            with tempfile.NamedTemporaryFile("w", dir=self.data_dir) as draft:
                draft.write(secrets.token_urlsafe(48))
                draft.flush()
                # Linking fails if the name exists, so processes that start together agree.
                with suppress(FileExistsError):
                    os.link(draft.name, path)
        return path.read_text()
