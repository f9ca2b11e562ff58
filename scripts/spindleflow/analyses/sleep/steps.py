"""The rules of this analysis."""

import math
from collections.abc import Mapping

from spindleflow.aggregate.inference import subject_means
from spindleflow.analyses.sleep.lights import with_given_lights
from spindleflow.analyses.sleep.method import SleepParams
from spindleflow.analyses.sleep.recording import describe_sleep
from spindleflow.core.messages.errors import Notes
from spindleflow.core.messages.words import counted
from spindleflow.core.tabular.results import Results
from spindleflow.job.step import Step
from spindleflow.job.summaries import stacked, write_results
from spindleflow.store.scoring import read_scoring
from spindleflow.store.tables import write_table

HEADLINES = ("total_sleep_min", "efficiency_percent", "n_cycles")


def of_recording(step: Step) -> None:
    params = step.params(SleepParams, "sleep")
    notes = Notes()
    hypnogram = read_scoring(step.input.scoring).hypnogram
    hypnogram = with_given_lights(hypnogram, step.settings["lights"], notes)
    sleep = describe_sleep(hypnogram, params, notes)
    sleep.whole.attrs["notes"] = notes
    write_table(step.output.sleep, sleep.whole)
    write_table(step.output.cycles, sleep.cycles)
    write_table(step.output.transitions, sleep.transitions)
    write_table(step.output.periods, sleep.periods)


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
    table = stacked(step, "sleep")
    results = Results({"sleep": table})
    results.tables["sleep_cycles"] = stacked(step, "cycles")
    results.tables["sleep_transitions"] = stacked(step, "transitions")
    results.tables["sleep_periods"] = stacked(step, "periods")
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
