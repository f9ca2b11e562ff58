"""Electrode names: what an untidy channel label means in the 10-20 system."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

TEN_TWENTY = (
    *("Fp1", "Fp2", "F3", "F4", "C3", "C4", "P3", "P4", "O1", "O2"),
    *("F7", "F8", "T7", "T8", "P7", "P8", "Fz", "Cz", "Pz"),
)
MIN_DIPOLE_CHANNELS = 12
"""A dipole has six parameters; with fewer channels than twice that, a good fit means little."""
MASTOIDS = ("M1", "M2")
LINKED = "linked ears or mastoids"
"""The reference of MASS, and so of the MP-dip paper."""
_SYNONYMS = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8", "A1": "M1", "A2": "M2"}
_SITE = r"(FP|AF|FC|FT|CP|TP|PO|F|C|T|P|O|I|A|M)(Z|10|[1-9])"
_LABEL = re.compile(rf"(?:(?:EEG|PSG|RAW)[\s_.:-]*)?{_SITE}(?:[\s_.:/(-]+(.*)|([AM][12]))?")
_BETWEEN_SITES = re.compile(
    r"(?:EEG[\s_]*)?(N|AFP|AFF?|FF[CT]|FCC?|FTT?|CC?P|TT?P|[CT]PP|PPO|POO?|OI|FP|[FCTPOI])"
    r"(Z|(10|[1-9])H?)(?:-REF)?"
)
"""The whole 10-05 system."""
_NET_LABEL = re.compile(r"(?:EEG[\s_]*|\d-)?([A-H])(\d{1,3})(?:-REF)?")
MIN_EGI_LABELS = 8
MIN_BIOSEMI_LABELS = 2
"""So many labels that the 10-20 system lacks show a BioSemi cap."""


class Derivation(NamedTuple):
    electrode: str
    reference: str
    """The label's remainder, such as M2 or CLE; empty if it names none."""

    @property
    def bipolar(self) -> bool:
        """Whether it is recorded against another scalp electrode."""
        other = parse_label(self.reference)
        return other is not None and other.electrode[0] not in "AM"


def parse_label(label: str) -> Derivation | None:
    """The electrode and the reference that a label names, or None if it names no electrode.

    `EEG c3-a2` is C3 against M2, and `T3..` is T7.
    """
    match = _LABEL.fullmatch(label.strip().upper())
    if not match:
        return None
    name = (match[1] + match[2]).replace("FP", "Fp").replace("Z", "z")
    reference = (match[3] or match[4] or "").strip(" .()")
    return Derivation(_SYNONYMS.get(name, name), _SYNONYMS.get(reference, reference))


def electrode_of(label: str) -> str:
    """The electrode that a label names, or else the label itself."""
    derivation = parse_label(label)
    return derivation.electrode if derivation else label.strip()


def net_name(label: str) -> str:
    """`A1` or `E36`, if the label has the form of a net's; otherwise nothing."""
    match = _NET_LABEL.fullmatch(label.strip().upper())
    return match[1] + match[2] if match else ""


def net_of(labels: Sequence[str]) -> str:
    """`BioSemi` or `EGI` if the labels number a net's electrodes; otherwise nothing.

    BioSemi's banks run from A1 to H32, so its C3 and A1 are not the 10-20 ones.
    """
    numbered = [name for name in map(net_name, labels) if name]
    banks = [name[0] for name in numbered]
    if banks.count("E") >= MIN_EGI_LABELS and "B" not in banks:
        return "EGI"
    telling = [n for n in numbered if re.fullmatch(r"[BD]\d+|A([3-9]|\d\d)|C([7-9]|\d\d)", n)]
    named = [x for x in labels if not net_name(x) and electrode_of(x) in TEN_TWENTY]
    return "BioSemi" if len(telling) >= MIN_BIOSEMI_LABELS and not named else ""


def derivations_of(labels: Sequence[str]) -> list[Derivation | None]:
    """`parse_label` for a whole cap, on which a net's electrodes keep their own names."""
    net = net_of(labels)
    return [
        Derivation(net_name(label), "") if net and net_name(label) else parse_label(label)
        for label in labels
    ]


def names_of(labels: Sequence[str]) -> list[str]:
    """`electrode_of` for a whole cap."""
    pairs = zip(derivations_of(labels), labels, strict=True)
    return [derivation.electrode if derivation else label.strip() for derivation, label in pairs]


def is_scalp_site(label: str) -> bool:
    """Whether the label names a site of the 10-05 system, other than an ear or a mastoid."""
    return bool(_BETWEEN_SITES.fullmatch(electrode_of(label).upper()))


def differing_channels(channels: Mapping[str, Sequence[str]]) -> str:
    """A warning if recordings are analysed on different channels; otherwise nothing."""
    groups: dict[str, list[str]] = {}
    for recording, names in channels.items():
        groups.setdefault(" and ".join(sorted(names)), []).append(recording)
    if len(groups) < 2:
        return ""
    usual, *others = sorted(groups, key=lambda name: -len(groups[name]))
    listed = "; ".join(f"{name} in {', '.join(groups[name])}" for name in others)
    return (
        f"Recordings are analysed on different channels: {listed}; {usual} in the other"
        f" {len(groups[usual])}. Group tests are per channel. Set channels in the study, or write"
        " C3=<label> under channel in the sheet to let one stand for another."
    )


def is_laplacian(reference: Sequence[str]) -> bool:
    return [name.lower() for name in reference] == ["laplacian"]
