"""Fetch published files by their checksums, and unpack the DREAMS Sleep Spindles Database."""

import fcntl
import hashlib
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from spindleflow.core.messages.errors import InputError
from spindleflow.core.params import setting
from spindleflow.core.system.machine import cache_folder
from spindleflow.store.files import atomic

_BY_HAND = (
    "Get DatabaseSpindles.rar from Zenodo record 2650142 (CC BY-NC-ND), unpack it with "
    "7-Zip or `unar DatabaseSpindles.rar`, and name its folder with --data"
)
_TOOLS = {"unrar": ("x", "-y"), "unar": ("-q",), "7zz": ("x", "-y"), "7z": ("x", "-y")}


@dataclass(frozen=True)
class DownloadParams:
    """The place from which `layout: dreams` gets the database if `data` is not set."""

    url: str = setting(
        "https://zenodo.org/records/2650142/files/DatabaseSpindles.rar",
        "The address of the archive.",
    )
    checksum: str = setting("md5:2f8a101194e133dd4324f21047dce579", "The checksum of the archive.")


def _with_libarchive(archive: Path, into: Path) -> None:
    import libarchive

    with libarchive.file_reader(str(archive)) as members:
        for member in members:
            if member.isfile:
                (into / Path(member.pathname).name).write_bytes(b"".join(member.get_blocks()))


def _unpack(archive: Path, folder: Path, url: str) -> Path:
    """The folder with its files. libarchive cannot read a solid RAR 4 archive, but others can."""
    into = folder / "libarchive"
    into.mkdir()
    try:
        _with_libarchive(archive, into)
        return into
    except Exception as error:  # without the system's libarchive, even the import fails
        failures = [f"libarchive: {error}"]
    for tool, arguments in _TOOLS.items():
        if program := shutil.which(tool):
            into = folder / tool
            into.mkdir()
            command = [program, *arguments, str(archive)]
            done = subprocess.run(
                command, cwd=into, stdin=subprocess.DEVNULL, capture_output=True, check=False
            )
            if not done.returncode:
                return into
            failures.append(f"{tool}: exit status {done.returncode}")
    fix = f"Install unar or unrar, and run again. Or: {_BY_HAND}"
    raise InputError(url, f"it cannot be unpacked ({'; '.join(failures)})", fix)


def _retrieve(url: str, checksum: str, folder: Path, name: str | None, by_hand: str) -> Path:
    """Download a file, unless it is there already with that checksum."""
    import pooch

    pooch.get_logger().setLevel("WARNING")
    try:
        fetch = pooch.HTTPDownloader(timeout=30)
        return Path(pooch.retrieve(url, checksum, name, folder, downloader=fetch))
    except OSError as error:
        raise InputError(
            url, f"it cannot be downloaded ({type(error).__name__})", by_hand
        ) from None
    except ValueError:
        raise InputError(url, "the download does not have the right checksum", by_hand) from None


def cached_download(url: str, checksum: str, name: str, by_hand: str) -> Path:
    """The file in the machine's cache. Of jobs that start together, only one fetches it."""
    if not (cache := cache_folder()):
        raise InputError(url, "no cache folder can be written to keep it", by_hand)
    folder = cache / "downloads" / hashlib.sha256(checksum.encode()).hexdigest()[:16]
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "lock").open("w") as lock:
        with suppress(OSError):  # some network file systems have no locks
            fcntl.flock(lock, fcntl.LOCK_EX)
        return _retrieve(url, checksum, folder, name, by_hand)


def download(params: DownloadParams, targets: Sequence[Path]) -> None:
    """Unpack the archive's files that have the targets' names, wherever in it they lie."""
    wanted = {target.name.lower(): target for target in targets}
    with tempfile.TemporaryDirectory() as folder:
        archive = _retrieve(params.url, params.checksum, Path(folder), None, _BY_HAND)
        unpacked = _unpack(archive, Path(folder), params.url)
        for path in sorted(unpacked.rglob("*")):
            if path.is_file() and not path.is_symlink() and path.name.lower() in wanted:
                with atomic(wanted.pop(path.name.lower())) as temporary:
                    shutil.copyfile(path, temporary)
    if wanted:
        raise InputError(params.url, f"the archive lacks {', '.join(wanted)}", _BY_HAND)
