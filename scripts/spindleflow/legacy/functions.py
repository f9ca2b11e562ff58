"""Released functions that the workflow no longer calls."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from spindleflow.analyses.chirp.method import fit_polynomials


def frame(rows: Iterable[dict], columns: str) -> pd.DataFrame:
    """A table with the space-separated `columns`. Other names in the rows are dropped."""
    return pd.DataFrame(list(rows), columns=columns.split())


def polynomial_fits(curve: np.ndarray, sfreq: float) -> list[float]:
    return list(fit_polynomials(curve, sfreq).values())
