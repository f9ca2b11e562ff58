"""One record for each detector, with all that planning, the report and the manual know of it.

Its code is the module of its name in this package. `paper` is a key of config/papers.yaml, or a
whole citation.
"""

from collections.abc import Mapping
from typing import Literal, NamedTuple


class Listing(NamedTuple):
    """Facts about a detector. A plug-in's module may name one `LISTING`.

    Attributes
    ----------
    title : str
        Its name in the report.
    needs : tuple of str
        `("tfr",)` gives its `Channel` the ConceFT.
    training : {"none", "optional", "required"}
        Whether it learns from marks.
    paper : str
        The citation that the report asks for, in full.
    band : str
        The setting that holds the band in which it searches, in Hz, if that is not 11-16 Hz.
    percentile : bool
        Whether its threshold is a percentile of the recording. Its density is then not tested.
    description : str
        Its sentences in the Methods section. Without them, Methods asks the author for one.
    columns : dict
        The meaning of each further column of its events, by name.

    Examples
    --------
    >>> LISTING = plugin.Listing("Envelope", band="envelope.band_hz")
    """

    title: str
    needs: tuple[str, ...] = ()
    training: Literal["none", "optional", "required"] = "none"
    paper: str = ""
    band: str = ""
    percentile: bool = False
    calibrates: bool = False
    """Whether its training also measures what the marks have gained."""
    module: str = ""
    """A plug-in's. The registry fills this in."""
    threaded: bool = False
    """Whether it may run on several channels at once."""
    sigma_only: bool = False
    """Whether it looks at nothing outside the sigma band, so that slow waves do not bias it."""
    thresholds: tuple[str, float, float] | None = None
    """The setting of its main threshold, and a lower and a higher value that are reasonable."""
    takes_weights: bool = False
    """Whether `models` may name a file for it, although it is not trained here."""
    follows_frequency: bool = False
    """Whether its band moves with each person's spindles, so that a shift does not hide them."""
    description: str = ""
    columns: Mapping[str, str] = {}
    cost: float = 1
    """The time that it takes, in multiples of the adaptive detector's."""


CURATED = "curated"
TUNED = "_tuned"
"""Ends the name of a detector that takes another's settings, and learns its thresholds."""
_PROBABILITY = "For `adaptive` and `fusion`, the probability that scorers would mark the event."

DETECTORS = {
    "adaptive": Listing(
        "Adaptive",
        description="Adaptive is spindleflow's own detector. It equalises the background spectrum"
        " of the EEG, and finds each person's slow and fast spindle peak frequencies."
        " Around those, a logistic model turns 13 features of the equalised signal into"
        " candidate events, and keeps those that a scorer would probably mark.",
        training="optional",
        calibrates=True,
        threaded=True,
        thresholds=("threshold", 0.25, 0.6),
        follows_frequency=True,
        columns={
            "probability": _PROBABILITY,
            "own_frequency_hz": "For `adaptive`, the individual spindle peak frequency at which the"
            " event was found, if the person has one.",
            "searched_hz": "For `adaptive`, the frequency around which the event was found.",
        },
    ),
    "fusion": Listing(
        "Fusion",
        description="Fusion is spindleflow's logistic model of the ConceFT's sigma power, and of"
        " the features of A7 (Lacourse et al., 2019), with seven band envelopes. It"
        " keeps the candidate events that a scorer would probably mark.",
        needs=("tfr",),
        training="optional",
        paper="a7",
        threaded=True,
        thresholds=("threshold", 0.25, 0.6),
        columns={
            "probability": _PROBABILITY,
            "log_odds_*": "For `fusion`, the contribution of that feature at the event's peak.",
        },
    ),
    "conceft_s": Listing(
        "ConceFT-S",
        description="ConceFT-S (Shimizu and Wu) thresholds the sigma amplitude and the normalised"
        " sigma power of the ConceFT.",
        needs=("tfr",),
        training="optional",
        paper="conceft",
        band="conceft.sigma_hz",
        threaded=True,
        thresholds=("delta", 1.5, 3.0),
    ),
    "a7": Listing(
        "A7",
        description="A7 (Lacourse et al., 2019) thresholds absolute and relative sigma power, and"
        " the covariance and correlation of the sigma band with the broadband EEG.",
        paper="a7",
        band="a7.sigma_hz",
        threaded=True,
        thresholds=("relative_power", 1.3, 2.0),
    ),
    "rms": Listing(
        "RMS",
        description="RMS (O'Reilly and Nielsen, 2013) thresholds the root mean square of the sigma"
        " band at a percentile.",
        paper="oreilly_nielsen",
        band="rms.band_hz",
        percentile=True,
        threaded=True,
        sigma_only=True,
        thresholds=("percentile", 92.0, 97.0),
        cost=0.7,
    ),
    "yasa": Listing(
        "YASA",
        description="YASA (Vallat and Walker, 2021) thresholds relative sigma power, the root mean"
        " square of the sigma band, and its correlation with the broadband EEG.",
        paper="yasa",
        band="yasa.sigma_hz",
        thresholds=("rms_sd", 1.0, 2.0),
        cost=4,
    ),
    "wavelet": Listing(
        "Wavelet",
        description="The wavelet detector (Purcell et al., 2017) thresholds the power of a Morlet"
        " wavelet at multiples of its average.",
        paper="wavelet",
        threaded=True,
        thresholds=("core_ratio", 3.5, 6.0),
        cost=2,
        columns={"centre_hz": "For `wavelet`, the frequency at which the event was found."},
    ),
    "sst_rus": Listing(
        "SST-RUS",
        description="SST-RUS (Kinoshita et al., 2020) classifies features of the synchrosqueezed"
        " wavelet transform with RUSBoost.",
        training="required",
        paper="sst_rus",
        band="sst_rus.sigma_hz",
        cost=12,
    ),
    "sumo": Listing(
        "SUMO",
        description="SUMO (Kaulen et al., 2022) is a U-Net that labels each sample.",
        training="required",
        paper="sumo",
        cost=10,
    ),
    "sumov2": Listing(
        "SUMOv2",
        description="SUMOv2 (Grieger et al., 2025) is a U-Net that labels each sample, and was run"
        " with stored weights.",
        paper="sumov2",
        takes_weights=True,
        cost=4,
    ),
    "moelle": Listing(
        "Mölle",
        description="The detector of Mölle et al. (2011) thresholds the smoothed root mean square"
        " of the sigma band at a number of standard deviations above its mean.",
        paper="moelle",
        band="moelle.band_hz",
        threaded=True,
        sigma_only=True,
        thresholds=("threshold_sd", 1.0, 2.0),
    ),
    "ferrarelli": Listing(
        "Ferrarelli",
        description="The detector of Ferrarelli et al. (2007) thresholds the envelope of the"
        " rectified sigma band at an upper and a lower threshold, which follow each"
        " channel's amplitude.",
        paper="ferrarelli",
        band="ferrarelli.band_hz",
        threaded=True,
        sigma_only=True,
        thresholds=("upper_ratio", 6.0, 10.0),
    ),
    "mp_dip": Listing(
        "MP-dip",
        description="MP-dip (Durka et al., 2024) decomposes the multichannel EEG by matching"
        " pursuit, and selects the Gabor atoms whose frequency, width and dipole fit are"
        " those of a spindle.",
        needs=("dipoles",),
        paper="mp_dip",
        band="dipoles.frequency_hz",
        columns={
            "snr_db": "For `mp_dip`, the signal-to-noise ratio of the atom (equation 5).",
            "merged_event": "For `mp_dip`, a number that overlapping atoms share.",
        },
    ),
    CURATED: Listing(
        "Curated",
        description="The events of a detector were reviewed by eye.",
        columns={"curation": "For `curated`: `accepted`, `added` or `unreviewed`."},
    ),
}


def _tuned(plain: Listing) -> Listing:
    return plain._replace(title=f"{plain.title} (tuned)", training="required", thresholds=None)


DETECTORS |= {name + TUNED: _tuned(DETECTORS[name]) for name in ("a7", "rms", "yasa")}
