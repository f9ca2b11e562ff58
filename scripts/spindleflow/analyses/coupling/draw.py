"""Where spindles fall on slow oscillations."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from spindleflow.draw.style import BLUE, GREY, boxes, panels


def coupling(phases_deg: pd.Series, summary: pd.DataFrame) -> Figure:
    figure, (histogram, strength) = panels(1, 2, 3, width_ratios=(2, 1))
    counts = histogram.hist(phases_deg, np.arange(-180, 181, 15), color=BLUE)[0]
    degrees = np.linspace(-180, 180, 100)
    histogram.plot(
        degrees,
        counts.max() * (1 + np.cos(np.radians(degrees))) / 2,
        color=GREY,
        label="The slow wave",
    )
    histogram.set(
        xlabel="Slow oscillation's phase at the spindle's peak (°)",
        ylabel="Spindles",
        xticks=range(-180, 181, 90),
    )
    histogram.legend()
    boxes(
        strength,
        {"Observed": summary["strength"], "Shuffled": summary["null_strength"]},
        points=True,
    )
    strength.set(ylabel="Strength (mean vector length)", ylim=(0, 1.03))
    return figure
