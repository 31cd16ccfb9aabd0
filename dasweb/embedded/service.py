"""One child process that is started, watched and stopped."""

import ctypes
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

_PR_SET_PDEATHSIG = 1
_RESTART_PAUSE_S = 1.0


class ServiceError(OSError):
    """A server could not be started. The message says why."""


@dataclass
class Service:
    name: str
    command: list[str]
    log_file: Path
    is_ready: Callable[[], bool] = lambda: True
    stop_signal: signal.Signals = signal.SIGTERM
    popen_options: dict[str, Any] = field(default_factory=dict)
    process: subprocess.Popen[bytes] | None = None
    _started_at: float = 0.0

    def __enter__(self) -> "Service":
        try:
            self._start()
            self._wait_until_ready()
        except BaseException:
            self.stop()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def revive(self) -> bool:
        """Starts the process again if it has died, and says whether it did so."""
        assert self.process
        if self.process.poll() is None or time.monotonic() - self._started_at < _RESTART_PAUSE_S:
            return False
        self._kill_group()
        self._start()
        return True

    def stop(self, patience_s: float = 8.0) -> None:
        if self.process is None:
            return
        self.process.send_signal(self.stop_signal)
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(patience_s)
        self._kill_group()
        self.process.wait()
        self.process = None

    def _start(self) -> None:
        self.log_file.parent.mkdir(exist_ok=True)
        with self.log_file.open("ab") as log:
            self.process = subprocess.Popen(
                self.command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,  # Ctrl-C reaches only us, and we stop things in order
                preexec_fn=self._die_with_parent if sys.platform == "linux" else None,
                **self.popen_options,
            )
        self._started_at = time.monotonic()

    def _die_with_parent(self) -> None:
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(self.stop_signal))

    def _kill_group(self) -> None:
        assert self.process
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.process.pid, signal.SIGKILL)

    def _wait_until_ready(self, timeout_s: float = 180.0, starts: int = 10) -> None:
        # After a hard kill, PostgreSQL refuses to start until its old backends have gone.
        deadline = time.monotonic() + timeout_s
        while not self.is_ready():
            starts -= self.revive()
            if starts == 0 or time.monotonic() > deadline:
                tail = "\n".join(self.log_file.read_text(errors="replace").splitlines()[-8:])
                raise ServiceError(f"The {self.name} did not start. {self.log_file} ends:\n{tail}")
            time.sleep(0.05)
