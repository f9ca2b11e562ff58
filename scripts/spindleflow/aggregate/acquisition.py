"""Differences in how a cohort was recorded, which could pass for differences between sleepers."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from spindleflow.aggregate.design import Design
from spindleflow.core.messages.words import listed

PROPERTIES = {
    "highpass_hz": "high-pass filter",
    "lowpass_hz": "low-pass filter",
    "notch_hz": "notch filter",
    "sfreq_hz": "sampling rate",
    "reference": "reference",
    "lead": "lead",
}
CONFOUNDED = 0.3
"""The correlation between a term and a way of recording from which they are hard to tell apart."""


class Confound(NamedTuple):
    term: str
    text: str


def _differing(table: pd.DataFrame) -> Iterator[tuple[str, pd.Series]]:
    """Each property that differs on some channel, with its values there by recording."""
    for column, name in PROPERTIES.items():
        known = table.dropna(subset=column)
        for _, of_channel in known.groupby("channel", sort=False):
            values = of_channel.set_index("recording")[column]
            if values.nunique() > 1:
                yield name, values.map("{:g} Hz".format if column.endswith("_hz") else str)


def _in_words(values: pd.Series) -> str:
    return "; ".join(f"{x} in {listed(alike.index, 3)}" for x, alike in values.groupby(values))


def between_recordings(table: pd.DataFrame) -> Iterator[str]:
    for name, values in dict(_differing(table)).items():
        yield (
            f"The {name} differs between recordings: {_in_words(values)}. That can change the"
            " measures. See acquisition.tsv."
        )


def _goes_with(values: pd.Series, term: pd.Series) -> bool:
    values = values[values.index.isin(term.index)]
    term = term[values.index]
    if values.nunique() < 2 or term.nunique() < 2:
        return False
    return any(abs(np.corrcoef(values == x, term)[0, 1]) >= CONFOUNDED for x in values.unique())


def confounds(table: pd.DataFrame, design: Design) -> Iterator[Confound]:
    """Warnings where a term of the model goes with a way of recording."""
    main_leads = table.groupby("recording")["lead"].agg(lambda x: " and ".join(sorted(x)))
    differing = [*_differing(table), ("lead", main_leads)]
    for term, meaning in design.meanings.items():
        found = {k: values for k, values in differing if _goes_with(values, design.matrix[term])}
        for name, values in found.items():
            yield Confound(
                term,
                f"The {name} differs along with the term {meaning}: {_in_words(values)}. An effect"
                " of that term may come from the equipment, and not from the subjects.",
            )
