"""Other libraries' warnings, which they raise or log, passed on as notes."""

import logging
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from spindleflow.core.messages.errors import InputError, Notes


@contextmanager
def heeding(library: str, notes: Notes, harmless: str = "$^") -> Iterator[None]:
    """Note what `library` warns of in the block, but for messages that match `harmless`."""
    messages: list[str] = []

    def divert(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.WARNING:
            messages.append(record.getMessage())
        return False

    logger = logging.getLogger(library.lower())
    level = logger.level
    logger.addFilter(divert)
    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            yield
    finally:
        logger.removeFilter(divert)
        logger.setLevel(level)
    # A deprecation is about our code, not about the user's numbers.
    ignored = (DeprecationWarning, FutureWarning, ResourceWarning)
    messages += [
        str(warning.message) for warning in caught if not issubclass(warning.category, ignored)
    ]
    for message in dict.fromkeys(messages):
        if not re.search(harmless, message):
            notes.warn(f"{library} warns: {' '.join(message.split())[:300]}")


@contextmanager
def heeding_yasa(channel: str, notes: Notes) -> Iterator[None]:
    """Note YASA's warnings in the block, and refuse a channel that it skips.

    YASA returns None both for no events and for such a channel. Only its log tells.
    """
    yasa_notes = Notes()
    with heeding("YASA", yasa_notes, r"No (spindles?|SW) were found|divide by zero"):
        yield
    if any("amplitude" in text for text in yasa_notes.warnings):
        cause = "YASA skips it, because its amplitude is not that of EEG"
        raise InputError(channel, cause, "Check its unit, and keep artefacts.enabled on")
    notes += yasa_notes
