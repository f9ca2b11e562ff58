"""Electrode names: what an untidy channel label means in the 10-20 system."""

import re
from typing import NamedTuple

TEN_TWENTY = (
    *("Fp1", "Fp2", "F3", "F4", "C3", "C4", "P3", "P4", "O1", "O2"),
    *("F7", "F8", "T7", "T8", "P7", "P8", "Fz", "Cz", "Pz"),
)
MIN_DIPOLE_CHANNELS = 12
"""A dipole has six parameters; with fewer channels than twice that, a good fit means little."""
_SYNONYMS = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8", "A1": "M1", "A2": "M2"}
_SITE = r"(FP|AF|FC|FT|CP|TP|PO|F|C|T|P|O|I|A|M)(Z|10|[1-9])"
_LABEL = re.compile(rf"(?:(?:EEG|PSG)[\s_.:-]*)?{_SITE}(?:[\s_.:/(-]+(.*)|([AM][12]))?")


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
    """`EEG c3-a2` is C3 against M2, `T3..` is T7. None if the label names no electrode."""
    found = _LABEL.fullmatch(label.strip().upper())
    if not found:
        return None
    name = (found[1] + found[2]).replace("FP", "Fp").replace("Z", "z")
    reference = (found[3] or found[4] or "").strip(" .()")
    return Derivation(_SYNONYMS.get(name, name), _SYNONYMS.get(reference, reference))


def electrode_of(label: str) -> str:
    """The electrode that a label names, or else the label itself."""
    derivation = parse_label(label)
    return derivation.electrode if derivation else label.strip()
