"""Results that are asked for by name."""

import re
from collections.abc import Iterable
from functools import cache

from spindleflow.core.messages.errors import InputError, nearest
from spindleflow.core.system.fingerprint import sources_of

_DRAWN = re.compile(r"""\.figure\(\s*f?["']([^"']+)["']""")


@cache
def figure_names(module: str) -> tuple[str, ...]:
    """Those in the code of a section. A name may have a part in braces, which the study fills."""
    sources = (path for path in sources_of(module) if path.suffix == ".py")
    return tuple(x for path in sources for x in _DRAWN.findall(path.read_text(encoding="utf-8")))


def figure_pattern(name: str) -> str:
    """For its files within `figures/`."""
    stem = r"\w+".join(map(re.escape, re.split(r"\{[^}]*\}", name)))
    return rf"(?:journal/)?{stem}\.(?:png|svg|pdf|tsv)"


def any_of(patterns: Iterable[str]) -> str:
    """As a wildcard constraint of Snakemake. Without a pattern, it matches nothing."""
    return f"(?:{'|'.join(patterns) or '(?!)'})"


def wrong_name(name: str, known: Iterable[str]) -> InputError:
    by_lower_case = {each.lower(): each for each in known}
    fix = nearest(
        name, by_lower_case, "For the names of the results, run: spindleflow manual outputs"
    )
    suggested = fix.partition("'")[2].removesuffix("'")
    fix = f"Did you mean '{by_lower_case[suggested]}'" if suggested else fix
    return InputError(name, "this study has no result or target of that name", fix)
