"""What the server keeps on disk for one browser: its uploads, and the data and holdings that it last used.

Version 1 of the format is a folder for each browser, ``dashboard/v1/browsers/HASH/`` in the cache folder:

- ``last.json`` holds the URL parameters to restore, by part (see ``session.PARTS``).
- ``TOKEN.zip`` holds one set of uploaded files. A link carries the token, which cannot be guessed.
- ``results/`` holds what was computed from them (see ``result_store``).

Another version gets another folder, so that releases which share a cache never misread each other's files.
"""

import hashlib
import hmac
import io
import json
import os
import re
import shutil
import zipfile
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from varlp.data.folders import cache_folder, write_atomically

BYTES_PER_BROWSER = 500 * 2**20  # of uploads; beyond either limit, those unused for longest go first
BYTES_IN_ALL = 2 * 2**30
TOKEN = re.compile(r"[0-9a-f]{32}")


@dataclass(frozen=True)
class Upload:
    """An uploaded file."""

    name: str
    content: bytes

    def open(self) -> io.BytesIO:
        """The content as a named file, which the readers take."""
        file = io.BytesIO(self.content)
        file.name = self.name
        return file


class BrowserStore:
    """The folder of the browser whose cookie holds ``secret``. Neither paths nor links reveal the secret."""

    def __init__(self, secret: str) -> None:
        self._secret = secret.encode()
        self.folder = store_folder() / "browsers" / hashlib.sha256(self._secret).hexdigest()[:32]

    def last_used(self) -> dict[str, Any]:
        """What ``keep_last_used`` was given, or nothing if the file is missing or damaged."""
        with suppress(OSError, ValueError):
            parts = json.loads((self.folder / "last.json").read_bytes())
            return (
                {name: part for name, part in parts.items() if _is_part(part)} if type(parts) is dict else {}
            )
        return {}

    def keep_last_used(self, parts: dict[str, Any]) -> None:
        write_private(self.folder / "last.json", json.dumps(parts).encode())

    def token_for(self, uploads: Sequence[Upload]) -> str:
        """A name for these files that is the same in this browser, and unrelated in any other."""
        listing = [(upload.name, hashlib.sha256(upload.content).hexdigest()) for upload in uploads]
        return hmac.new(self._secret, json.dumps(listing).encode(), "sha256").hexdigest()[:32]

    def keep_uploads(self, uploads: Sequence[Upload]) -> None:
        """Store the files under their token. The archive's members are numbered: no name becomes a path."""
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as archive:
            archive.writestr("names.json", json.dumps([upload.name for upload in uploads]))
            for number, upload in enumerate(uploads):
                archive.writestr(str(number), upload.content)
        write_private(self.folder / f"{self.token_for(uploads)}.zip", content.getvalue())
        prune(self.folder.glob("*.zip"), BYTES_PER_BROWSER)
        prune(self.folder.parent.glob("*/*.zip"), BYTES_IN_ALL)

    def erase(self) -> None:
        with suppress(FileNotFoundError):
            shutil.rmtree(self.folder)


def stored_uploads(token: str) -> tuple[Upload, ...]:
    """The files under a token, whichever browser stored them. None if they are gone or damaged."""
    for path in store_folder().glob(f"browsers/*/{token}.zip") if TOKEN.fullmatch(token) else ():
        with suppress(OSError, ValueError, KeyError, EOFError, RuntimeError, zipfile.BadZipFile):
            with zipfile.ZipFile(path) as archive:
                names = json.loads(archive.read("names.json"))
                uploads = tuple(Upload(name, archive.read(str(number))) for number, name in enumerate(names))
            mark_used(path)
            return uploads
    return ()


def _is_part(part: Any) -> bool:
    query = part.get("query") if isinstance(part, dict) else None
    return isinstance(query, dict) and all(
        isinstance(texts, list) and all(isinstance(text, str) for text in texts) for texts in query.values()
    )


def store_folder() -> Path:
    return cache_folder() / "dashboard" / "v1"


def write_private(path: Path, content: bytes) -> None:
    """Write a file in the store, which other accounts on this machine cannot read."""
    store_folder().mkdir(0o700, parents=True, exist_ok=True)
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, content)


def mark_used(path: Path) -> None:
    with suppress(OSError):
        os.utime(path)


def prune(paths: Iterable[Path], most_bytes: int) -> None:
    """Delete the least recently used of these files until the rest fit."""
    files = []
    for path in paths:
        with suppress(OSError):  # another thread has just deleted it
            status = path.stat()
            files.append((status.st_mtime_ns, status.st_size, path))
    total = 0
    for _, size, path in sorted(files, reverse=True):
        total += size
        if total > most_bytes:
            path.unlink(missing_ok=True)
