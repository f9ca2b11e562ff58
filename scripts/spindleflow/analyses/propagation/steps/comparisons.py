"""Compare each spindle with every other scalp channel, and do the same for zero-delay controls."""

from spindleflow.analyses.propagation.comparisons import (
    ComparisonParams,
    compare_events,
    zero_delay_control,
)
from spindleflow.analyses.propagation.phase_delay import with_cross_spectra
from spindleflow.core.tabular.frames import stack
from spindleflow.detect.sources import spindle_free
from spindleflow.job.loading import load_night
from spindleflow.job.step import Step
from spindleflow.store.tables import read_table, write_table


def main(step: Step) -> None:
    night, scalp = load_night(step)
    params = step.params(ComparisonParams, "comparisons")
    sfreq = scalp.info["sfreq"]
    events = read_table(step.input.events).iloc[: None if len(scalp.names) > 1 else 0]
    real = compare_events(scalp.window, night.clean, sfreq, events, params, step.threads)
    free = spindle_free(night.analysed_on_all(), events)
    rng = step.rng(scalp.trace(min(scalp.names)).data if scalp.names else None)
    control = zero_delay_control(scalp.window, scalp.names, sfreq, events, free, params, rng)
    real = with_cross_spectra(real, scalp.window, scalp.names, sfreq, free, params.band_hz)
    table = stack([real.assign(control=False), control.assign(control=True)])
    table.attrs = real.attrs
    write_table(step.output[0], table)
