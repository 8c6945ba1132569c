"""Diagnostics, through structlog and always to stderr. They are no part of the event log.

structlog is imported on first use, so that commands which only read a log start quickly.
"""

import logging
import sys
from collections.abc import Mapping
from typing import Any

_LEVELS = (logging.WARNING, logging.INFO, logging.DEBUG)


def configure(verbosity: int = 0, *, as_json: bool = False) -> None:
    """Warnings only; with a verbosity of 1, each year; with 2, each step."""
    import structlog

    for_people = structlog.dev.ConsoleRenderer(colors=False) if verbosity else _as_a_remark
    renderer: Any = structlog.processors.JSONRenderer() if as_json else for_people
    structlog.configure(
        processors=[structlog.processors.add_log_level, structlog.processors.TimeStamper("iso"), renderer],
        wrapper_class=structlog.make_filtering_bound_logger(_LEVELS[min(verbosity, len(_LEVELS) - 1)]),
        logger_factory=lambda *_: structlog.PrintLogger(sys.stderr),  # looked up late: a progress bar replaces it
    )


def _as_a_remark(_logger: object, level: str, entry: Mapping[str, Any]) -> str:
    """A diagnostic in the form of the commands' errors."""
    details = ", ".join(f"{key}: {x}" for key, x in entry.items() if key not in ("event", "level", "timestamp"))
    return f"{level}: {entry['event']}" + f" ({details})" * bool(details)


def quiet_unless_configured() -> None:
    """Left alone, structlog prints everything to stdout. A program's own settings are kept."""
    import structlog

    if not structlog.is_configured():
        configure()


def logger() -> Any:
    import structlog

    quiet_unless_configured()
    return structlog.get_logger()


def warn(text: str) -> None:
    logger().warning(text)
