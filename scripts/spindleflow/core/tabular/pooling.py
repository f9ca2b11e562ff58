"""Statistics over any number of events, in bounded memory."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from spindleflow.core.tabular.frames import stack

MOST_POOLED = 500_000
_MOST_HELD = 1.25
"""How far a sample may grow beyond its size before it is thinned again."""


class Parts:
    """A table that is never whole in memory. `make` gives its pieces, anew on each call."""

    def __init__(self, make: Callable[[], Iterator[pd.DataFrame]]) -> None:
        self._make = make

    def __iter__(self) -> Iterator[pd.DataFrame]:
        return self._make()

    def map(self, change: Callable[[pd.DataFrame], pd.DataFrame]) -> Parts:
        return Parts(lambda: map(change, self))


class EvenSample:
    """A sample of at most `most` of the rows that are added, in their order.

    A hash of its numbers decides whether a row is kept, so neither names nor the order do.
    """

    def __init__(self, most: int) -> None:
        self.most = most
        self.count = 0
        self._pieces: list[pd.DataFrame] = []

    def add(self, rows: pd.DataFrame) -> None:
        self._pieces.append(rows.copy())
        self.count += len(rows)
        if sum(map(len, self._pieces)) > _MOST_HELD * self.most:
            self._thin()

    def _thin(self) -> None:
        rows = stack(self._pieces)
        if len(rows) > self.most:
            numbers = rows.select_dtypes("number").astype(float).assign(_never_empty=0.0)
            hashes = pd.util.hash_pandas_object(numbers, index=False).to_numpy()
            kept = np.sort(np.argpartition(hashes, self.most)[: self.most])
            rows = rows.iloc[kept].reset_index(drop=True)
        self._pieces = [rows]

    @property
    def rows(self) -> pd.DataFrame:
        self._thin()
        return self._pieces[0]


class Pool:
    """Numeric columns. Counts, means and variances are exact; `rows` serve for ranks."""

    def __init__(self) -> None:
        self._sample = EvenSample(MOST_POOLED)
        self._n: Any = 0
        self._mean: Any = 0.0
        self._squares: Any = 0.0

    def add(self, rows: pd.DataFrame, unranked: pd.DataFrame | None = None) -> None:
        """Add rows. The columns in `unranked` are summed, but their rows are not kept."""
        rows = rows.astype(float)
        self._sample.add(rows)
        both = rows if unranked is None else pd.concat([rows, unranked.astype(float)], axis=1)
        n = both.count()
        mean = both.mean().fillna(0)
        apart = mean - self._mean
        share = (n / (self._n + n)).fillna(0)
        self._squares += ((both - mean) ** 2).sum() + apart**2 * self._n * share
        self._n = self._n + n
        self._mean = self._mean + apart * share

    def __len__(self) -> int:
        return self._sample.count

    @property
    def rows(self) -> pd.DataFrame:
        return self._sample.rows

    def mean(self, name: str) -> float:
        return self._mean[name] if self._n[name] else np.nan

    def total(self, name: str) -> int:
        """The sum of a column of yes and no."""
        return round(self._mean[name] * self._n[name])

    def var(self, name: str) -> float:
        return self._squares[name] / (self._n[name] - 1) if self._n[name] > 1 else np.nan
