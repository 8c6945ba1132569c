"""Serving the page on this machine alone, with all that would call out turned off."""

import importlib.util
import os
import socket
import warnings

import msgspec

from events.errors import InputError
from sim.pages.dashboard.saved import VARIABLE, Launch

HOST, PORT = "127.0.0.1", 8765
_PORTS_TRIED = 20
_SETTINGS = {
    "SOLARA_APP": "sim.pages.dashboard.page",
    "SOLARA_MODE": "production",  # any other mode loads a frame from solara.dev
    "SOLARA_TELEMETRY_MIXPANEL_ENABLE": "false",
    "SOLARA_ASSETS_PROXY": "true",  # scripts and fonts come from the package solara-assets
    "SOLARA_THEME_SHOW_BANNER": "false",
    "SOLARA_THEME_LOADER": "plain",
    "SOLARA_THEME_TITLE": "Heatlog",
}


def check_installed() -> None:
    if not all(map(importlib.util.find_spec, ("solara", "uvicorn", "ipyvuetify", "matplotlib", "altair"))):
        raise InputError('The dashboard needs the extra `viz`. In Heatlog\'s folder, run: pip install ".[viz]"')


def listen(port: int | None) -> socket.socket:
    """A socket on the port given, or else on the first free one from 8765."""
    for candidate in range(PORT, PORT + _PORTS_TRIED) if port is None else [port]:
        try:
            return socket.create_server((HOST, candidate))
        except OSError as error:
            reason = os.strerror(error.errno or 0)
    raise InputError(f"--port {candidate}: {reason}. Give another port, or 0 for any free one.")


def serve(launch: Launch, listener: socket.socket) -> None:
    """Serve until interrupted. Solara reads its settings when it is first imported."""
    os.environ.update(_SETTINGS | {VARIABLE: msgspec.json.encode(launch).decode()})
    os.environ.setdefault("SOLARA_ASSETS_CDN", "offline:")  # no address, so a missing asset is not fetched
    warnings.filterwarnings("ignore", "Cookies with samesite|.*ComponentsView")  # about parts that we do not use

    import uvicorn
    from solara.server.starlette import app
    from starlette.middleware.trustedhost import TrustedHostMiddleware

    # Another site must not reach the page by pointing a name of its own at this address.
    guarded = TrustedHostMiddleware(app, allowed_hosts=[HOST, "localhost"])
    uvicorn.Server(uvicorn.Config(guarded, log_level="warning", timeout_graceful_shutdown=2)).run([listener])
