"""The measures of an event. Every table and test that has them takes them from here."""

from spindleflow.core.tabular.common_columns import by_kind, derived
from spindleflow.core.tabular.tables import Columns

RELATIVE = "relative_amplitude"
OF_EVENT: Columns = {
    "sigma_ptp_uv": "The peak-to-peak amplitude in the sigma band.",
    "broadband_ptp_uv": "The peak-to-peak amplitude in the band `measures.broadband_hz`.",
    "rms_uv": "The root mean square in the sigma band.",
    RELATIVE: "The root mean square in the sigma band, divided by that of the background in the"
    " same channel and stage.",
    "frequency_hz": "The frequency of the spectral peak.",
    "cycles": "The number of cycles, as half the number of zero crossings.",
    "symmetry": "The position of the largest wave, from 0 at the start to 1 at the end.",
}
"""`detect.measures` computes each of them."""
MEASURES = tuple(name for name in OF_EVENT if name != RELATIVE)
"""Those that need only the event's own samples."""
MEANS: Columns = derived(
    {"duration_s": "The duration.", **OF_EVENT}, "{}", "{} It is the mean over the spindles."
)
DENSITY: Columns = {"density_per_min": "The number of spindles in a minute of analysed time."}
DENSITIES: Columns = {**DENSITY, **by_kind(DENSITY)}
