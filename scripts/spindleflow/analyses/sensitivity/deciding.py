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
    """The prefix `slow_` or `fast_`, or nothing for a measure of all spindles."""
    return next((kind for kind in OTHER_KIND if measure.startswith(kind)), "")


def _leaves_room_for_shift(evidence: Evidence, of_kind: str, of_other: str, of_all: str) -> bool:
    """Whether the effects fit a shift in frequency.

    A shift in frequency moves spindles from one kind to the other, and keeps their total.
    """
    explained = MAIN_SHARE * evidence.along(of_kind)
    other_can_balance = evidence.interval_along(of_other)[0] <= -explained
    total_changes = evidence.agrees(of_all) and evidence.along(of_all) >= explained
    return other_can_balance and not total_changes


def _shift_verdict(evidence: Evidence, *, matched: bool) -> str:
    """The verdict on slow or fast density. It is empty if no shift can explain the effect."""
    kind = kind_of(evidence.effect.measure)
    names = [kind + DENSITY, OTHER_KIND[kind] + DENSITY, DENSITY]
    names = [SIZE_MATCHED[name] for name in names] if matched else names
    if not _leaves_room_for_shift(evidence, *names):
        return ""
    return BY_FREQUENCY if evidence.differs(FREQUENCY) or evidence.opposes(names[1]) else UNCERTAIN


def _shift_may_hide_spindles(evidence: Evidence) -> bool:
    """Whether a shift in frequency is large enough to give the effect.

    No detector sees all frequencies equally well, least of all one with a fixed band.
    """
    frequency = kind_of(evidence.effect.measure) + FREQUENCY
    frequency = frequency if frequency in evidence.tests else FREQUENCY
    if not evidence.differs(frequency):
        return False
    listing = all_detectors().get(evidence.effect.source)
    per_hz = LOSS_PER_HZ if listing and listing.follows_frequency else FIXED_BAND_LOSS_PER_HZ
    checked = (evidence.effect, evidence.tests[SIZE_MATCHED[evidence.effect.measure]])
    change = min(abs(test.estimate) / test.mean for test in checked)
    return change < per_hz * abs(evidence.along(frequency))


def _remains(evidence: Evidence) -> bool:
    matched = SIZE_MATCHED[evidence.effect.measure]
    removed = abs(evidence.effect.estimate) - evidence.along(matched)
    error = DENSITY_ERROR if evidence.effect.measure.endswith(DENSITY) else DURATION_ERROR
    return evidence.agrees(matched) and evidence.along(matched) > error * removed


def _explanation(evidence: Evidence) -> str:
    """The verdict on an effect that does not remain at an equal background and size."""
    measure = evidence.effect.measure
    if evidence.agrees(RELATIVE_SIZE):
        is_louder = -evidence.along(BACKGROUND) >= MAIN_SHARE * evidence.along(RELATIVE_SIZE)
        is_noise = (
            is_louder and evidence.opposes(BACKGROUND) and not evidence.agrees(MATCHED[measure])
        )
        return BY_VISIBILITY if is_noise else BY_SIZE
    is_gone = evidence.interval_along(SIZE_MATCHED[measure])[1] < MAIN_SHARE * abs(
        evidence.effect.estimate
    )
    if is_gone and evidence.agrees(BACKGROUND):
        return BY_GAIN
    return BY_VISIBILITY if is_gone or evidence.opposes(BACKGROUND) else UNCERTAIN


def _of_density_or_duration(evidence: Evidence) -> str:
    is_of_kind = bool(kind_of(evidence.effect.measure))
    if is_of_kind and _shift_verdict(evidence, matched=False) == BY_FREQUENCY:
        return BY_FREQUENCY
    if SIZE_MATCHED[evidence.effect.measure] not in evidence.tests:
        return UNCHECKED
    if not _remains(evidence):
        return _explanation(evidence)
    if is_of_kind and (doubt := _shift_verdict(evidence, matched=True)):
        return doubt
    return BY_FREQUENCY if _shift_may_hide_spindles(evidence) else HOLDS


def _of_amplitude(evidence: Evidence) -> str:
    """The verdict on an effect on amplitude.

    Noise raises the detected amplitude but lowers the relative size. A gain leaves that size.
    """
    if RELATIVE_SIZE not in evidence.tests:
        return UNCHECKED
    if evidence.agrees(RELATIVE_SIZE):
        return UNCERTAIN if evidence.along(MATCHED[AMPLITUDE]) < 0 else HOLDS
    if evidence.opposes(RELATIVE_SIZE) and not evidence.agrees(MATCHED[AMPLITUDE]):
        return BY_VISIBILITY
    return BY_GAIN if evidence.agrees(BACKGROUND) else UNCERTAIN


def verdict_on(evidence: Evidence) -> str:
    measure = evidence.effect.measure
    if measure in SIZE_MATCHED:
        return _of_density_or_duration(evidence)
    if measure == AMPLITUDE:
        return _of_amplitude(evidence)
    kinds_exchange = evidence.along(f"slow_{DENSITY}") * evidence.along(f"fast_{DENSITY}") < 0
    is_shifted = kinds_exchange and evidence.differs(FREQUENCY)
    return BY_FREQUENCY if kind_of(measure) and is_shifted else UNCHECKED
