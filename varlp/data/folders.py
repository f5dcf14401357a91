"""Where varlp keeps files between runs, and how it writes them."""

import glob
import os
import secrets
from pathlib import Path

from platformdirs import user_cache_path

_ROOT = Path(__file__).resolve().parents[2]


def cache_folder(cache_dir: str | os.PathLike[str] | None = None) -> Path:
    """``cache_dir``, else ``VARLP_CACHE_DIR``, else ``data_cache/`` in a checkout, else the user's cache.

    The folder is not created.
    """
    if chosen := cache_dir or os.environ.get("VARLP_CACHE_DIR"):
        return Path(chosen).expanduser()
    if (_ROOT / "pyproject.toml").is_file() and (_ROOT / "app.py").is_file():
        return _ROOT / "data_cache"
    return user_cache_path("varlp", appauthor=False)


def write_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    """Write all of ``data`` or none, even if the process dies. The folder must exist."""
    path = Path(path)
    draft = path.with_name(f".{path.name}.{secrets.token_hex(4)}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def remove_drafts(path: Path) -> None:
    """Delete the temporary files that killed writers of ``path`` left. Hold the writers' lock to call it."""
    for draft in path.parent.glob(f".{glob.escape(path.name)}.*.tmp"):
        draft.unlink(missing_ok=True)
