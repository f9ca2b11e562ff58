"""The command `view`. The link is printed before the server's libraries are loaded."""

import errno
import html
import logging
import os
import secrets
import socket
import sys
import tempfile
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path
from urllib.parse import urlencode

from spindleflow.core.messages.errors import InputError, nearest
from spindleflow.study.study import Study

HOST = "127.0.0.1"
DEFAULT_PORT = 8713


def _listen(port: int | None) -> socket.socket:
    """A socket on that port.

    Without a port: the usual one, under which a browser keeps unsaved marks, or else any.
    """
    try:
        return socket.create_server((HOST, DEFAULT_PORT if port is None else port))
    except (OSError, OverflowError) as error:
        if port is None:
            return _listen(0)
        taken = getattr(error, "errno", None) == errno.EADDRINUSE
        cause = f"{port} is in use" if taken else f"{port} cannot be used"
        raise InputError("--port", cause, "Name another, or 0 for any free one") from None


def _open_browser(link: str, folder: Path) -> None:
    """Open the link through a private file, since other users can read a command line."""
    if sys.platform == "linux" and not {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys():
        return
    page = folder / "open.html"
    page.write_text(f'<meta http-equiv="refresh" content="0;url={html.escape(link)}">')
    threading.Thread(target=webbrowser.open, args=(page.as_uri(),), daemon=True).start()


def view_study(
    study: Study, marks_folder: Path, port: int | None, recording: str, *, browser: bool
) -> int:
    if not (study.out / "provenance.json").is_file():
        fix = "Run it first, or name its output folder with --out"
        raise InputError(study.out, "the study has no results there", fix)
    names = [entry.recording for entry in study.entries]
    if recording and recording not in names:
        raise InputError("--recording", f"there is no '{recording}'", nearest(recording, names))
    listener = _listen(port)
    token = secrets.token_urlsafe(24)
    link = f"http://{HOST}:{listener.getsockname()[1]}/?token={token}"
    if recording:
        link += f"#{urlencode({'recording': recording})}"
    print(f"{link}\nMarks are saved in {marks_folder}. Ctrl-C stops the viewer.", flush=True)
    with tempfile.TemporaryDirectory() as folder, suppress(KeyboardInterrupt):
        if browser:
            _open_browser(link, Path(folder))

        import waitress

        from spindleflow.view.guard import MAX_REQUEST_BYTES
        from spindleflow.view.routes import make_app
        from spindleflow.view.shelf import Shelf

        logging.getLogger("waitress.queue").setLevel(logging.ERROR)
        limits = dict.fromkeys(
            ("max_request_body_size", "max_request_header_size"), MAX_REQUEST_BYTES
        )
        waitress.serve(make_app(Shelf(study, marks_folder), token), sockets=[listener], **limits)
    return 0
