"""The rules of this analysis."""

import math
from collections.abc import Mapping

from spindleflow.aggregate.inference import subject_means
from spindleflow.analyses.sleep.lights import with_given_lights
from spindleflow.analyses.sleep.method import SleepParams
from spindleflow.analyses.sleep.recording import describe_sleep
from spindleflow.analyses.sleep.tables import CYCLES, PERIODS, SLEEP, TRANSITIONS
from spindleflow.core.messages.errors import Notes
from spindleflow.core.messages.words import counted
from spindleflow.core.tabular.results import Results
from spindleflow.job.step import Step
from spindleflow.job.summaries import stacked, write_for, write_results
from spindleflow.store.scoring import read_scoring

HEADLINES = ("total_sleep_min", "efficiency_percent", "n_cycles")


def of_recording(step: Step) -> None:
    params = step.params(SleepParams, "sleep")
    notes = Notes()
    hypnogram = read_scoring(step.input.scoring).hypnogram
    hypnogram = with_given_lights(hypnogram, step.settings["lights"], notes)
    sleep = describe_sleep(hypnogram, params, notes)
    sleep.whole.attrs["notes"] = notes
    write_for(step, SLEEP, sleep.whole)
    write_for(step, CYCLES, sleep.cycles)
    write_for(step, TRANSITIONS, sleep.transitions)
    write_for(step, PERIODS, sleep.periods)


def sleep_statement(means: Mapping[str, float], n_nights: int, n_recordings: int) -> str:
    parts = {
        "efficiency_percent": f"an efficiency of {means['efficiency_percent']:.0f}%",
        "n_cycles": f"{means['n_cycles']:.1f} complete cycles",
    }
    known = " and ".join(text for name, text in parts.items() if math.isfinite(means[name]))
    of = f"{n_nights} of {n_recordings}" if n_nights < n_recordings else str(n_nights)
    where = f"in {of} recordings" if n_recordings > 1 else "in the one recording"
    text = (
        f"Sleep lasted {means['total_sleep_min']:.0f} min{' on average' * (n_nights > 1)} {where}"
    )
    return f"{text}, with {known}." if known else f"{text}."


def of_cohort(step: Step) -> None:
    table = stacked(step, SLEEP.name)
    results = Results()
    nights = table.dropna(subset="sleep_period_min")
    if len(nights):
        means = subject_means(nights, *HEADLINES)
        results.findings = {f"sleep.{name}": means[name] for name in HEADLINES}
        results.statements.append(sleep_statement(means, len(nights), len(table)))
    if len(nights) < len(table):
        results.statements.append(
            f"There are no latencies or cycles for {len(table) - len(nights)} of"
            f" {counted(len(table), 'recording')}: they need a whole night with stages and sleep."
        )
    write_results(step, results)
