"""Which verdict an effect on density, amplitude or duration gets."""

from spindleflow.analyses.sensitivity.evidence import Evidence
from spindleflow.analyses.sensitivity.tables import (
    BACKGROUND,
    MATCHED,
    RELATIVE_SIZE,
    SIZE_MATCHED,
)
from spindleflow.detect.registry import all_detectors

DENSITY = "density_per_min"
AMPLITUDE = "sigma_ptp_uv"
FREQUENCY = "frequency_hz"
OTHER_KIND = {"slow_": "fast_", "fast_": "slow_"}
HOLDS = "holds"
BY_SIZE = "size"
BY_GAIN = "size or gain"
BY_FREQUENCY = "frequency"
BY_VISIBILITY = "visibility"
UNCERTAIN = "uncertain"
UNCHECKED = "not checked"
DENSITY_ERROR = 0.2
"""Matching may leave this share of what it removes. A large study would find that significant."""
DURATION_ERROR = 1.0
LOSS_PER_HZ = 0.25
"""The relative change of a measure that a shift of 1 Hz may give, if the detector follows it."""
FIXED_BAND_LOSS_PER_HZ = 1.0
MAIN_SHARE = 0.5
"""A cause explains an effect if it can give this share of it."""


def kind_of(measure: str) -> str:
    """`slow_` or `fast_`, or nothing for a measure of all spindles."""
    return next((kind for kind in OTHER_KIND if measure.startswith(kind)), "")


def _leaves_room_for_shift(x: Evidence, of_kind: str, of_other: str, of_all: str) -> bool:
    """A shift in frequency moves spindles from one kind to the other, and keeps their total."""
    explained = MAIN_SHARE * x.along(of_kind)
    other_can_balance = x.interval_along(of_other)[0] <= -explained
    total_changes = x.agrees(of_all) and x.along(of_all) >= explained
    return other_can_balance and not total_changes


def _shift_verdict(x: Evidence, *, matched: bool) -> str:
    """For the density of slow or fast spindles. It is empty if no shift can explain the effect."""
    kind = kind_of(x.effect.measure)
    names = [kind + DENSITY, OTHER_KIND[kind] + DENSITY, DENSITY]
    names = [SIZE_MATCHED[name] for name in names] if matched else names
    if not _leaves_room_for_shift(x, *names):
        return ""
    return BY_FREQUENCY if x.differs(FREQUENCY) or x.opposes(names[1]) else UNCERTAIN


def _shift_may_hide_spindles(x: Evidence) -> bool:
    """No detector sees all frequencies equally well, least of all one with a fixed band."""
    frequency = kind_of(x.effect.measure) + FREQUENCY
    frequency = frequency if frequency in x.tests else FREQUENCY
    if not x.differs(frequency):
        return False
    listing = all_detectors().get(x.effect.source)
    per_hz = LOSS_PER_HZ if listing and listing.follows_frequency else FIXED_BAND_LOSS_PER_HZ
    checked = (x.effect, x.tests[SIZE_MATCHED[x.effect.measure]])
    change = min(abs(test.estimate) / test.mean for test in checked)
    return change < per_hz * abs(x.along(frequency))


def _remains(x: Evidence) -> bool:
    matched = SIZE_MATCHED[x.effect.measure]
    removed = abs(x.effect.estimate) - x.along(matched)
    error = DENSITY_ERROR if x.effect.measure.endswith(DENSITY) else DURATION_ERROR
    return x.agrees(matched) and x.along(matched) > error * removed


def _explanation(x: Evidence) -> str:
    """For an effect that does not remain at an equal background and size."""
    measure = x.effect.measure
    if x.agrees(RELATIVE_SIZE):
        is_louder = -x.along(BACKGROUND) >= MAIN_SHARE * x.along(RELATIVE_SIZE)
        is_noise = is_louder and x.opposes(BACKGROUND) and not x.agrees(MATCHED[measure])
        return BY_VISIBILITY if is_noise else BY_SIZE
    is_gone = x.interval_along(SIZE_MATCHED[measure])[1] < MAIN_SHARE * abs(x.effect.estimate)
    if is_gone and x.agrees(BACKGROUND):
        return BY_GAIN
    return BY_VISIBILITY if is_gone or x.opposes(BACKGROUND) else UNCERTAIN


def _of_density_or_duration(x: Evidence) -> str:
    is_of_kind = bool(kind_of(x.effect.measure))
    if is_of_kind and _shift_verdict(x, matched=False) == BY_FREQUENCY:
        return BY_FREQUENCY
    if SIZE_MATCHED[x.effect.measure] not in x.tests:
        return UNCHECKED
    if not _remains(x):
        return _explanation(x)
    if is_of_kind and (doubt := _shift_verdict(x, matched=True)):
        return doubt
    return BY_FREQUENCY if _shift_may_hide_spindles(x) else HOLDS


def _of_amplitude(x: Evidence) -> str:
    """Noise raises the detected amplitude but lowers the relative size. A gain leaves that size."""
    if RELATIVE_SIZE not in x.tests:
        return UNCHECKED
    if x.agrees(RELATIVE_SIZE):
        return UNCERTAIN if x.along(MATCHED[AMPLITUDE]) < 0 else HOLDS
    if x.opposes(RELATIVE_SIZE) and not x.agrees(MATCHED[AMPLITUDE]):
        return BY_VISIBILITY
    return BY_GAIN if x.agrees(BACKGROUND) else UNCERTAIN


def verdict_on(x: Evidence) -> str:
    measure = x.effect.measure
    if measure in SIZE_MATCHED:
        return _of_density_or_duration(x)
    if measure == AMPLITUDE:
        return _of_amplitude(x)
    kinds_exchange = x.along(f"slow_{DENSITY}") * x.along(f"fast_{DENSITY}") < 0
    is_shifted = kinds_exchange and x.differs(FREQUENCY)
    return BY_FREQUENCY if kind_of(measure) and is_shifted else UNCHECKED
