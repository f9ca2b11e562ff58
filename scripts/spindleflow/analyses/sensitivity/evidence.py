"""The group tests that bear on one effect."""

from typing import Any

import numpy as np
import pandas as pd

from spindleflow.aggregate.inference import ALPHA, p_text
from spindleflow.core.messages.words import with_unit

LEAST_KEPT = 0.75
"""A check counts only if it has this share of the recordings of the test that it checks."""


class Evidence:
    """One effect, and the other tests of its term on the same channel and stage."""

    def __init__(self, effect: Any, tests: pd.DataFrame) -> None:
        self.effect = effect
        self.sign = np.sign(effect.estimate)
        enough = tests[tests["n_recordings"] >= LEAST_KEPT * effect.n_recordings]
        self.tests: dict[str, Any] = {str(row.measure): row for row in enough.itertuples()}

    def along(self, measure: str) -> float:
        """The estimate, which is positive if it has the sign of the effect. NaN without a test."""
        return self.sign * self.tests[measure].estimate if measure in self.tests else np.nan

    def interval_along(self, measure: str) -> tuple[float, float]:
        """The ends of the 95% interval, signed in that way. Without a test, it has no ends."""
        if measure not in self.tests:
            return -np.inf, np.inf
        ends = self.sign * self.tests[measure].low, self.sign * self.tests[measure].high
        return min(ends), max(ends)

    def differs(self, measure: str) -> bool:
        return measure in self.tests and self.tests[measure].p_value < ALPHA

    def agrees(self, measure: str) -> bool:
        return self.differs(measure) and self.along(measure) > 0

    def opposes(self, measure: str) -> bool:
        return self.differs(measure) and self.along(measure) < 0

    def figures(self, measure: str) -> str:
        row = self.tests[measure]
        return f"{with_unit(row.estimate, measure)}, {p_text(row.p_value)}"
