"""What a tile service has sent, kept on the user's disk. Files are named by a digest, so none holds an address."""

import hashlib
import os
import threading
import uuid
from contextlib import suppress
from pathlib import Path

MOST_BYTES = 256 << 20


class TileCache:
    """Beyond `most_bytes`, the tiles longest unused go. A disk that cannot be written only means that none are kept."""

    def __init__(self, folder: Path, most_bytes: int = MOST_BYTES) -> None:
        self._folder = folder
        self._most_bytes = most_bytes
        self._held_bytes: int | None = None
        self._lock = threading.Lock()

    def get(self, address: str) -> bytes | None:
        with suppress(OSError):
            os.utime(self._file(address))
            return self._file(address).read_bytes()
        return None

    def put(self, address: str, content: bytes) -> None:
        with self._lock, suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
            unfinished = self._folder / f"{uuid.uuid4().hex}.tile"
            unfinished.write_bytes(content)
            unfinished.replace(self._file(address))
            if self._held_bytes is None or self._held_bytes + len(content) > self._most_bytes:
                self._prune(int(0.8 * self._most_bytes))
            else:
                self._held_bytes += len(content)

    def empty(self) -> None:
        with self._lock, suppress(OSError):
            self._prune(0)

    def _prune(self, kept_bytes: int) -> None:
        files = sorted((file.stat().st_mtime_ns, file.stat().st_size, file) for file in self._folder.glob("*.tile"))
        self._held_bytes = sum(size for _, size, _ in files)
        for _, size, file in files:
            if self._held_bytes <= kept_bytes:
                break
            file.unlink(missing_ok=True)
            self._held_bytes -= size

    def _file(self, address: str) -> Path:
        return self._folder / f"{hashlib.sha256(address.encode(errors='replace')).hexdigest()}.tile"
