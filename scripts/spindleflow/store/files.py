"""Atomic writes, version checks and JSON."""

import hashlib
import json
import os
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from spindleflow.core.messages.errors import DamagedFile, InputError

FORMAT_VERSION = 1
VERSION_KEY = "format_version"
PARTIAL_SUFFIX = ".partial"


_placers: list[Callable[[Path, Path], object]] = [Path.replace]


@contextmanager
def placing_with(place: Callable[[Path, Path], object]) -> Iterator[None]:
    """In this block, `atomic` gives a finished file its name through `place(temporary, path)`."""
    _placers.append(place)
    try:
        yield
    finally:
        _placers.pop()


def temporary_beside(path: Path) -> Path:
    """A name in the same folder that no other process or thread uses. It makes that folder."""
    path.parent.mkdir(parents=True, exist_ok=True)
    writer = f"{os.getpid()}{threading.get_native_id()}"
    return path.with_name(f".{path.name}.{writer}{PARTIAL_SUFFIX}")


@contextmanager
def atomic(path: str | Path) -> Iterator[Path]:
    """A temporary path that becomes `path` if the block succeeds."""
    path = Path(path)
    temporary = temporary_beside(path)
    try:
        yield temporary
        _placers[-1](temporary, path)
    finally:
        temporary.unlink(missing_ok=True)


@contextmanager
def reading(path: str | Path) -> Iterator[None]:
    """Report any failure to decode a stored file as damage to that file."""
    try:
        yield
    except InputError, FileNotFoundError, PermissionError:
        raise
    except (OSError, ValueError, KeyError, TypeError, RuntimeError) as error:
        raise DamagedFile(path, str(error).partition("\n")[0]) from error


def check_version(path: str | Path, version: Any, newest: int = FORMAT_VERSION) -> None:
    if int(version) > newest:
        cause = f"it has format {int(version)}, and this release reads up to {newest}"
        raise InputError(path, cause, "Upgrade spindleflow")


def write_text(path: str | Path, text: str) -> None:
    with atomic(path) as temporary:
        temporary.write_text(text, encoding="utf-8")


def to_json(content: Any, indent: int | None = None) -> str:
    """JSON, with NumPy arrays and numbers as plain ones."""
    return json.dumps(content, indent=indent, default=lambda value: value.tolist())


def write_json(path: str | Path, content: Mapping[str, Any], indent: int | None = 1) -> None:
    write_text(path, to_json({VERSION_KEY: FORMAT_VERSION, **content}, indent) + "\n")


def read_json(path: str | Path) -> dict[str, Any]:
    with reading(path):
        content = dict(json.loads(Path(path).read_text(encoding="utf-8")))
        check_version(path, content.pop(VERSION_KEY))
    return content


def checksum(path: str | Path) -> str:
    with Path(path).open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
