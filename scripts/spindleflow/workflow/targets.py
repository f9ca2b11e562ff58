"""Results that are asked for by name."""

import difflib
import re
from collections.abc import Iterable
from functools import cache

from spindleflow.analyses.outputs import PUBLISH
from spindleflow.analyses.registry import all_analyses
from spindleflow.core.messages.errors import InputError, nearest
from spindleflow.core.system.fingerprint import sources_of
from spindleflow.study.study import Study
from spindleflow.workflow.job_files import Key

_SEE_THE_MANUAL = "For the names of the results, run: spindleflow manual outputs"
_DRAWN = re.compile(r"""\.figure\(\s*f?["']([^"']+)["']""")


@cache
def figure_names(module: str) -> tuple[str, ...]:
    """The names of the figures in the code of a section.

    A name may have a part in braces, which the study fills.
    """
    sources = (path for path in sources_of(module) if path.suffix == ".py")
    return tuple(x for path in sources for x in _DRAWN.findall(path.read_text(encoding="utf-8")))


def figure_pattern(name: str) -> str:
    """The regular expression for a figure's files within `figures/`."""
    stem = r"\w+".join(map(re.escape, re.split(r"\{[^}]*\}", name)))
    return rf"(?:journal/)?{stem}\.(?:png|svg|pdf|tsv)"


def any_of(patterns: Iterable[str]) -> str:
    """A wildcard constraint for any of the patterns. Without a pattern, it matches nothing."""
    return f"(?:{'|'.join(patterns) or '(?!)'})"


def wrong_name(name: str, known: Iterable[str]) -> InputError:
    """The error for a name that no rule matches."""
    close = difflib.get_close_matches(name, sorted(known), n=1, cutoff=0.5)
    fix = f"Did you mean '{close[0]}'" if close else _SEE_THE_MANUAL
    return InputError(name, "this study has no result or target of that name", fix)


def not_planned(job: Key, study: Study) -> InputError:
    """The error for a name that a rule matches, but that the study does not have."""
    step, variant, recording, _ = job
    recordings = [entry.recording for entry in study.entries]
    if recording and recording not in recordings:
        fix = nearest(recording, recordings, "Use a name from the sheet")
        return InputError(recording, "the study has no recording of that name", fix)
    variant = variant.removeprefix("variants/").strip("/")
    if variant and variant not in study.variants:
        fix = nearest(variant, study.variants)
        return InputError(variant, "the study has no variant of that name", fix)
    analysis = step.removeprefix(f"{PUBLISH}summarise_")
    if analysis in all_analyses():
        fix = f"Add {analysis} to the key analyses"
        return InputError(analysis, "the study does not run this analysis", fix)
    return InputError(step, "this rule makes no such file with these settings", _SEE_THE_MANUAL)
