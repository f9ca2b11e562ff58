"""The rules of this analysis."""

import pandas as pd

from spindleflow.aggregate.inference import (
    against_chance,
    beyond_chance,
    of_how_many,
    p_text,
    subject_means,
)
from spindleflow.analyses.cooccurrence.method import CooccurrenceParams, Sharing
from spindleflow.analyses.cooccurrence.spread import sigma_energy, spread_percent
from spindleflow.analyses.cooccurrence.tables import (
    COOCCURRENCE,
    EVENTS,
    PAIRS,
)
from spindleflow.core.messages.errors import Notes
from spindleflow.core.tabular.frames import empty, from_rows, in_stage, stack, unpooled
from spindleflow.core.tabular.results import Results
from spindleflow.detect.base import event_spans
from spindleflow.job.nights import load_night
from spindleflow.job.step import Step
from spindleflow.job.summaries import stacked, write_for, write_results
from spindleflow.store.tables import read_table


def of_recording(step: Step) -> None:
    night, signal = load_night(step)
    params = step.params(CooccurrenceParams, "cooccurrence")
    events = read_table(step.input.events)
    source = step.settings["source"]
    notes = Notes()
    notes.info(f"Spindles are compared between {', '.join(signal.names) or 'no channels'}.")
    notes += [note for note in signal.info["notes"] if note[0] == "warning"]
    by_channel = {name: events[events["channel"] == name] for name in signal.names}
    channels = {name: (event_spans(by_channel[name]), night.analysed(name)) for name in by_channel}
    rows = []
    pairs = []
    tables = [empty(EVENTS.names_in_recording)]
    energies = {
        name: sigma_energy(signal.trace(name)) for name in by_channel if len(by_channel) > 1
    }
    by_stage = {
        stage: {
            name: (energy, night.scoring.hypnogram.analysed([stage], night.clean[name]))
            for name, energy in energies.items()
        }
        for stage in night.stages_measured
    }
    if len(channels) > 1:
        for channel in channels:
            others = {name: each for name, each in channels.items() if name != channel}
            for stage in night.stages_measured:
                sharing = Sharing(in_stage(by_channel[channel], stage), others, params)
                where = {"source": source, "channel": channel, "stage": stage}
                spread = spread_percent(event_spans(sharing.events), channel, by_stage[stage])
                row = {"staging": night.scoring.hypnogram.staging, "sigma_spread_percent": spread}
                rows.append(where | row | sharing.summary())
                pairs += [where | row for row in sharing.pair_rows()]
                if stage in night.stages_present:
                    tables.append(
                        sharing.event_table().assign(source=source)[EVENTS.names_in_recording]
                    )
    table = from_rows(rows, COOCCURRENCE.names_in_recording)
    table.attrs["notes"] = notes
    write_for(step, COOCCURRENCE, table)
    write_for(step, PAIRS, from_rows(pairs, PAIRS.names_in_recording))
    write_for(step, EVENTS, stack(tables))


def summarise(table: pd.DataFrame) -> Results:
    results = Results({"cooccurrence": table})
    compared = unpooled(table).dropna(subset="mean_channels")
    if compared.empty:
        results.statements = ["This needs spindles, and two or more usable channels."]
        return results
    columns = "mean_channels", "chance_mean_channels", "global_percent", "chance_global_percent"
    count, chance, share, chance_share = subject_means(compared, *columns)
    p = beyond_chance(compared, "p_value")
    verdict = against_chance(count, chance, p)
    results.findings = {"cooccurrence.mean_channels": count, "cooccurrence.global_percent": share}
    results.statements = [
        f"A spindle lies on {count:.1f} channels, {of_how_many(compared)}. That is {verdict}"
        f" chance ({chance:.1f}; {p_text(p)}).",
        f"{share:.0f}% are global, against {chance_share:.0f}% by chance.",
    ]
    return results


def of_cohort(step: Step) -> None:
    write_results(step, summarise(stacked(step, COOCCURRENCE.name)))
