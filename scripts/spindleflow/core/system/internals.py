"""The private parts of other libraries that we rely on. If one has moved, the run must stop."""

from importlib import metadata
from operator import attrgetter
from typing import Any


class UnsupportedVersion(RuntimeError):
    def __init__(self, library: str, name: str) -> None:
        super().__init__(
            f"{library} {metadata.version(library)} has no {name}, which spindleflow relies on."
            f" Install spindleflow again, so that pip chooses a supported version of {library}."
        )


def require(library: str, owner: Any, *names: str) -> None:
    """Raise `UnsupportedVersion` unless `owner` has these attributes. A name may have dots."""
    for name in names:
        try:
            attrgetter(name)(owner)
        except AttributeError:
            raise UnsupportedVersion(library, name) from None


def override(library: str, owner: Any, name: str, value: Any) -> None:
    """Set an attribute that must exist. Plain assignment would not notice that it was renamed."""
    require(library, owner, name)
    setattr(owner, name, value)
