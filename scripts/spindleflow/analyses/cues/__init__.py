"""Measure the probability of a spindle after stimuli, as in targeted memory reactivation."""

from spindleflow.analyses.base import (
    EVENTS,
    Analysis,
    Cost,
    Page,
    Settings,
    Stage,
    Summary,
)
from spindleflow.analyses.cues.tables import MEASURES, TABLES

_HINT = """\
# For sounds that were played in sleep, add cues to the analyses, and name their labels:
# stimuli:
#   conditions: {cue: 'Tone*', sham: Sham}
"""


def _methods(settings: Settings) -> str:
    cues = settings["cues"]
    return (
        f"Each cue was compared with {cues['n_controls']} moments without a cue, in the same stage"
        " and hour, that had the most similar sigma amplitude in the 4 s before, and slow EEG in"
        " the 2 s before. If the cues followed slow waves, the slow EEG of the 1.5 s after was"
        " matched too. Events that touched the first"
        f" {cues['artefact_s']:g} s were left out for both. A rise was tested over latencies of up"
        " to 3 s, by flipping the signs of one-minute blocks."
    )


ANALYSIS = Analysis(
    example="cue_times=[20.0, 45.5, 71.0]",
    params={"cues": ".params:CueParams"},
    stages=(
        Stage(
            "cues",
            ".steps:of_recording",
            needs={**EVENTS, "stimuli": "stimuli"},
            settings=("cues", "coupling", "detectors", "stages", "seed"),
            cost=Cost(60, 0.006, per="channel hour"),
        ),
    ),
    summary=Summary(
        ".steps:of_cohort",
        needs={},
        settings=("detectors", "stages"),
        tables=TABLES,
    ),
    measures=MEASURES,
    pages=(Page("cues", ".section"),),
    headlines=r"cues\..*",
    methods=_methods,
    notes="cues.responses",
    uses=("coupling",),
    hint=_HINT,
)
