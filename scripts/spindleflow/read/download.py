"""Fetch and unpack the DREAMS Sleep Spindles Database."""

import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from spindleflow.core.errors import InputError
from spindleflow.core.params import setting
from spindleflow.store.files import atomic

_BY_HAND = (
    "Get DatabaseSpindles.rar from Zenodo record 2650142 (CC BY-NC-ND), unpack it with "
    "7-Zip or `unar DatabaseSpindles.rar`, and name its folder with --data"
)
_TOOLS = {"unrar": ("x", "-y"), "unar": ("-q",), "7zz": ("x", "-y"), "7z": ("x", "-y")}


@dataclass(frozen=True)
class DownloadParams:
    """Where `layout: dreams` gets the database when `data` is not set."""

    url: str = setting(
        "https://zenodo.org/records/2650142/files/DatabaseSpindles.rar", "The archive."
    )
    checksum: str = setting("md5:2f8a101194e133dd4324f21047dce579", "Its checksum.")


def _with_libarchive(archive: Path, into: Path) -> None:
    import libarchive

    with libarchive.file_reader(str(archive)) as members:
        for member in members:
            if member.isfile:
                (into / Path(member.pathname).name).write_bytes(b"".join(member.get_blocks()))


def _unpack(archive: Path, folder: Path, url: str) -> Path:
    """The folder with its files. libarchive cannot read a solid RAR 4 archive, but others can."""
    (into := folder / "libarchive").mkdir()
    try:
        _with_libarchive(archive, into)
        return into
    except Exception as error:  # without the system's libarchive, even the import fails
        failures = [f"libarchive: {error}"]
    for tool, arguments in _TOOLS.items():
        if program := shutil.which(tool):
            (into := folder / tool).mkdir()
            command = [program, *arguments, str(archive)]
            done = subprocess.run(
                command, cwd=into, stdin=subprocess.DEVNULL, capture_output=True, check=False
            )
            if not done.returncode:
                return into
            failures.append(f"{tool}: exit status {done.returncode}")
    fix = f"Install unar or unrar, and run again. Or: {_BY_HAND}"
    raise InputError(url, f"it cannot be unpacked ({'; '.join(failures)})", fix)


def download(params: DownloadParams, targets: Sequence[Path]) -> None:
    """Unpack the archive's files that have the targets' names, wherever in it they lie."""
    import pooch

    wanted = {target.name.lower(): target for target in targets}
    with tempfile.TemporaryDirectory() as folder:
        try:
            fetch = pooch.HTTPDownloader(timeout=30)
            archive = pooch.retrieve(params.url, params.checksum, path=folder, downloader=fetch)
        except OSError as error:
            raise InputError(
                params.url, f"it cannot be downloaded ({type(error).__name__})", _BY_HAND
            ) from None
        except ValueError:
            raise InputError(
                params.url, "the download does not have the right checksum", _BY_HAND
            ) from None
        unpacked = _unpack(Path(archive), Path(folder), params.url)
        for path in sorted(unpacked.rglob("*")):
            if path.is_file() and not path.is_symlink() and path.name.lower() in wanted:
                with atomic(wanted.pop(path.name.lower())) as temporary:
                    shutil.copyfile(path, temporary)
    if wanted:
        raise InputError(params.url, f"the archive lacks {', '.join(wanted)}", _BY_HAND)
