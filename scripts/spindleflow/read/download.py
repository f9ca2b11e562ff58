"""Fetch and unpack the DREAMS Sleep Spindles Database."""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from spindleflow.core.errors import InputError
from spindleflow.core.params import setting
from spindleflow.store.files import atomic

_BY_HAND = (
    "Get DatabaseSpindles.rar from Zenodo record 2650142 (CC BY-NC-ND), unpack it, "
    "and name its folder with --data"
)


@dataclass(frozen=True)
class DownloadParams:
    """Where `layout: dreams` gets the database when `data` is not set."""

    url: str = setting(
        "https://zenodo.org/records/2650142/files/DatabaseSpindles.rar", "The archive."
    )
    checksum: str = setting("md5:2f8a101194e133dd4324f21047dce579", "Its checksum.")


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
        try:
            import libarchive

            with libarchive.file_reader(archive) as members:
                for member in members:
                    if target := wanted.pop(Path(member.pathname).name.lower(), None):
                        with atomic(target) as temporary:
                            temporary.write_bytes(b"".join(member.get_blocks()))
        except Exception as error:  # without the system's libarchive, even the import fails
            raise InputError(
                params.url, f"libarchive cannot unpack it ({error})", _BY_HAND
            ) from None
    if wanted:
        raise InputError(params.url, f"the archive lacks {', '.join(wanted)}", _BY_HAND)
