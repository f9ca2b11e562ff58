"""Who may ask: the holder of the link, on this machine, from the viewer's own page."""

import hmac
import re

from flask import Flask, Response, abort, request

MAX_REQUEST_BYTES = 65_536
_LOOPBACK = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d{1,5})?")
"""Any port, since a tunnel may have another."""
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self';"
        " img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def guard(app: Flask, token: str) -> None:
    app.config["MAX_CONTENT_LENGTH"] = MAX_REQUEST_BYTES

    @app.before_request
    def check() -> None:
        host = request.headers.get("Host", "")
        given = request.args.get("token", "")
        own_page = request.headers.get("Origin", f"http://{host}") == f"http://{host}"
        has_token = hmac.compare_digest(given.encode(), token.encode())
        if not (has_token and own_page and _LOOPBACK.fullmatch(host)):
            abort(403, "Open the link that spindleflow view printed last.")

    @app.after_request
    def restrict(response: Response) -> Response:
        response.headers.update(_HEADERS)
        return response
