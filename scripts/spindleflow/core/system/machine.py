"""The user's cache folder, for work that no study changes. It is always safe to delete."""

import hashlib
import os
import tempfile
from contextlib import suppress
from pathlib import Path


def _usual_caches() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111


def _candidates() -> list[Path]:
    chosen = os.environ.get("SPINDLEFLOW_CACHE")
    first = Path(chosen).expanduser() if chosen else _usual_caches() / "spindleflow"
    return [first, Path(tempfile.gettempdir(), f"spindleflow-{os.getuid()}")]


def cache_folder() -> Path | None:
    """The first candidate that this user owns and nobody else can write. Its code is run."""
    for folder in filter(Path.is_absolute, _candidates()):
        with suppress(OSError):
            folder.mkdir(0o700, parents=True, exist_ok=True)
            status = folder.stat()
            private = status.st_uid == os.getuid() and not status.st_mode & 0o022
            if private and os.access(folder, os.W_OK):
                return folder
    return None


def _write_whole(path: Path, content: bytes) -> None:
    """Write atomically, even if several machines do so at once. A failure only costs time."""
    with suppress(OSError):
        path.parent.mkdir(exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            Path(folder, "partial").write_bytes(content)
            Path(folder, "partial").replace(path)


def _sealed(content: bytes) -> bytes:
    return hashlib.sha256(content).digest() + content


def _path(kind: str, key: object) -> Path | None:
    folder = cache_folder()
    return folder and folder / kind / hashlib.sha256(repr(key).encode()).hexdigest()[:32]


def keep(kind: str, key: object, content: bytes) -> None:
    """Store content in the cache. The `repr` of `key` must hold all that decides the content."""
    if path := _path(kind, key):
        _write_whole(path, _sealed(content))


def recall(kind: str, key: object) -> bytes | None:
    """What was kept, unless it is absent or damaged."""
    with suppress(OSError):
        stored = path.read_bytes() if (path := _path(kind, key)) else b""
        if stored == _sealed(stored[32:]):
            return stored[32:]
    return None


def spare_the_home(fallback: Path) -> None:
    """If the home's cache cannot be written, send Snakemake's and the libraries' to ours."""
    usual = _usual_caches()
    with suppress(OSError):
        (usual / "snakemake").mkdir(parents=True, exist_ok=True)
    if not os.access(usual / "snakemake", os.W_OK):
        ours = cache_folder() or fallback
        os.environ |= {"SPINDLEFLOW_CACHE": str(ours), "XDG_CACHE_HOME": str(ours / "libraries")}
        os.environ.setdefault("MPLCONFIGDIR", str(ours / "libraries" / "matplotlib"))
