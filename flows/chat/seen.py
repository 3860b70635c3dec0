"""Remember signed messages, so that none is obeyed twice, even across a restart."""

import os
import threading
from pathlib import Path


class SeenMessages:
    """Fingerprints in a file, one a line. They are kept for good: Teams signs no time."""

    def __init__(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
        self._path = path
        self._seen = set(path.read_text("ascii", "replace").split())
        self._lock = threading.Lock()

    def __contains__(self, fingerprint: object) -> bool:
        return fingerprint in self._seen

    def add(self, fingerprint: str) -> bool:
        """Remember a message. False if it has been seen before."""
        with self._lock:
            if fingerprint in self._seen:
                return False
            with self._path.open("a", encoding="ascii") as file:
                file.write(f"\n{fingerprint}")  # a line cut short by a crash spoils no other
                file.flush()
                os.fsync(file.fileno())
            self._seen.add(fingerprint)
            return True
