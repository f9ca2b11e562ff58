"""Mistakes in the keys of `statistics` that name a result: a measure, source, channel or stage.

`check` refuses them. A run only warns, as it always has, because they change no test.
"""

import re
from collections.abc import Iterator

from spindleflow.analyses import registry
from spindleflow.core.messages.errors import InputError, nearest
from spindleflow.core.tabular.tables import declared_name
from spindleflow.read.common.entry import Entry
from spindleflow.study.settings import Settings
from spindleflow.study.usage import detectors_run

_SOURCES_OF_ANY_STUDY = ("union", "intersection", "eeg", "hypnogram", "mp_dip")
_STAGES_OF_ANY_STUDY = ("night", "unstaged")
_RUN_OF_DETECTOR = re.compile(r"_(scalp|[\d.]+hz)$")


def _measure_errors(settings: Settings) -> Iterator[InputError]:
    known = registry.measures_of(settings)
    possible = registry.measures_of({"analyses": list(registry.all_analyses())})
    for name in settings["statistics"]["primary"]:
        if name in known:
            continue
        fix = nearest(name, [measure for measure in known if "*" not in measure])
        if name in possible:
            fix = f"Add {possible[name].analysis} to the analyses"
        elif declared_name(name, known):
            continue
        yield InputError("statistics.primary", f"the study has no measure '{name}'", fix)


def _source_errors(settings: Settings, entries: list[Entry]) -> Iterator[InputError]:
    known = [*settings["detectors"], *detectors_run(settings), *_SOURCES_OF_ANY_STUDY]
    known += [name for entry in entries for name in (*entry.marks, *entry.detections)]
    has_plug_ins = not set(settings["analyses"]) <= set(registry.BUILT_IN)
    for name in settings["statistics"]["sources"]:
        if _RUN_OF_DETECTOR.sub("", name) not in known and not has_plug_ins:
            cause = f"the study has no detector or scorer '{name}'"
            yield InputError("statistics.sources", cause, nearest(name, known))


def _place_errors(settings: Settings) -> Iterator[InputError]:
    stage = settings["statistics"]["primary_stage"]
    stages = list(dict.fromkeys([*settings["stages"], "+".join(sorted(settings["stages"]))]))
    if stage and stage not in (*stages, *_STAGES_OF_ANY_STUDY):
        cause = f"the study does not measure the stage '{stage}'"
        yield InputError("statistics.primary_stage", cause, f"Name one of {', '.join(stages)}")


def primary_channel_errors(settings: Settings, channels: set[str]) -> Iterator[InputError]:
    """The mistake in `statistics.primary_channel`, given the `channels` that are analysed."""
    name = settings["statistics"]["primary_channel"]
    if name and channels and name not in (*channels, "scalp"):
        cause = f"no recording has the analysed channel '{name}'"
        yield InputError("statistics.primary_channel", cause, nearest(name, channels))


def named_result_errors(settings: Settings, entries: list[Entry]) -> Iterator[InputError]:
    """The mistakes that show without reading a recording."""
    yield from _measure_errors(settings)
    yield from _source_errors(settings, entries)
    yield from _place_errors(settings)
