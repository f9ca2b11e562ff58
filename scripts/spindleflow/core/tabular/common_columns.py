"""The columns that many tables have, and the ways in which one column follows from another."""

from spindleflow.core.tabular.tables import Column, Columns, column_of

KINDS = ("slow", "fast")
AS_MEASURE = "that of the measure"
"""The unit of a column whose rows hold different measures."""
COMMON: Columns = {
    "recording": "The name of the recording.",
    "subject": "The person who was recorded.",
    "cohort": "The cohort to which the recording belongs.",
    "source": "The detector or scorer whose spindles were taken, or the `union` or `intersection`"
    " of the scorers. `<detector>_scalp` is that detector on every scalp channel.",
    "channel": "The EEG channel.",
    "stage": "The sleep stage. `N2+N3` stands for both stages together.",
    "staging": "Where the sleep stages come from: `given`, `automatic` or `none`.",
    "onset": "The start, from the first sample of the signal.",
    "duration": "The time from the start to the end.",
    "kind": "Whether the spindles are `slow` or `fast`.",
    "minutes": "The artefact-free time that was analysed.",
    "n_spindles": "The number of spindles.",
    "n_subjects": "The number of subjects with a value.",
    "n_recordings": "The number of recordings with a value.",
}


def common(*names: str) -> dict[str, str | Column]:
    return {name: COMMON[name] for name in names}


OF_RECORDING = common("recording", "subject")
PLACE = common("source", "channel", "stage")


def derived(columns: Columns, name: str, meaning: str) -> dict[str, str | Column]:
    """A further column for each of the `columns`, with its unit.

    In `name` and `meaning`, `{}` stands for that column's name and for its meaning.
    """
    found: dict[str, str | Column] = {}
    for original, declared in columns.items():
        column = column_of(original, declared)
        found[name.format(original)] = column._replace(meaning=meaning.format(column.meaning))
    return found


def with_each(columns: Columns, name: str, meaning: str) -> dict[str, str | Column]:
    """Each of the `columns`, followed by the one that is `derived` from it."""
    found: dict[str, str | Column] = {}
    for original, declared in columns.items():
        found[original] = declared
        found |= derived({original: declared}, name, meaning)
    return found


def by_kind(columns: Columns) -> dict[str, str | Column]:
    """Each of the `columns` for slow spindles, and then each for fast spindles."""
    found: dict[str, str | Column] = {}
    for kind in KINDS:
        found |= derived(columns, kind + "_{}", "{} " + f"Only {kind} spindles count.")
    return found


def interval_of(
    name: str, low: str = "", high: str = "", unit: str = ""
) -> dict[str, str | Column]:
    """The ends of a 95% confidence interval. By default they end in `_low` and `_high`."""
    interval = f"end of the 95% confidence interval of `{name}`."
    return {
        low or f"{name}_low": Column(f"The lower {interval}", unit),
        high or f"{name}_high": Column(f"The upper {interval}", unit),
    }


def picked(columns: Columns, *names: str) -> dict[str, str | Column]:
    return {name: columns[name] for name in names}
