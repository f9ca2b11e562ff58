"""The ways in which an analysis can reach beyond its own steps. Most analyses need none."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from spindleflow.core.system.references import Reference
from spindleflow.read.common.entry import Entry

_Settings = dict[str, Any]


@dataclass(frozen=True, kw_only=True)
class Hooks:
    """The rarely used keyword arguments of an `Analysis`, by the part that reads them."""

    # The study and its checks.
    errors: Callable[[_Settings, list[Entry]], list[tuple[str, str]]] = lambda _, __: []
    """From the settings and the recordings to the cause and the fix of each mistake."""
    variants: Callable[[_Settings], dict[str, _Settings]] = lambda _: {}
    """The variants that it adds to the study: the changes of each, by name."""
    columns: tuple[str, ...] = ()
    """The sheet's columns that it reads, among the covariates."""
    hint: str = ""
    """A comment for the study file that `init` writes, where that leaves the analysis out."""

    # The steps that every study has.
    scalp_detector: str = ""
    """The setting that names a detector to run on every scalp channel. `band` is then for that."""
    measured_bands: tuple[str, ...] = ()
    """The settings with the bands that it measures. A filter that cuts into one gets a warning."""
    counts_atoms: bool = False
    """Whether its counts depend on the reference, as matching pursuit's do."""
    reviews_tests: Reference = ""
    """From (group tests, `StatisticsParams`) to a `Review` of the effects that they have found."""

    # The library.
    in_library: _Settings = field(default_factory=dict)
    """Settings that the library starts from, so as not to run a paper's long simulation."""
    example: str = ""
    """Further arguments of `Recording` that the example of its library function needs."""
