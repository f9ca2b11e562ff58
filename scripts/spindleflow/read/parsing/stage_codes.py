"""From a hypnogram's labels and codes to stage names."""

import re
from pathlib import Path

from spindleflow.core.data.recording import STAGES, UNSCORED
from spindleflow.core.messages.errors import InputError, nearest

PRESETS = {
    "dreams": "5=W 4=REM 3=N1 2=N2 1=N3 0=N3 -1=unscored -2=unscored -3=unscored",
    "dynamo": "5=W 4=REM 3=N1 2=N2 1=N3 0=unscored 6=unscored",
    "rk": "0=W 1=N1 2=N2 3=N3 4=N3 5=REM 6=unscored 9=unscored",
    "profusion": "0=W 1=N1 2=N2 3=N3 4=N3 5=REM 6=unscored 9=unscored",
    "sleeptrip": "0=W 1=N1 2=N2 3=N3 4=N3 5=REM 8=unscored -1=unscored",
    "yasa": "0=W 1=N1 2=N2 3=N3 4=REM -1=unscored -2=unscored",
}
_NAMES = {
    "W": "w wake wk awake wakefulness s0 0",
    "N1": "n1 s1 nrem1 nonrem1 1",
    "N2": "n2 s2 nrem2 nonrem2 2",
    "N3": "n3 s3 nrem3 nonrem3 3 n4 s4 nrem4 nonrem4 4 sws",
    "REM": "r rem",
    UNSCORED: (
        "? u uns unscored unknown undefined notscored n/a mt movement movementtime a art artifact"
        " artefact"
    ),
}
_STAGE_OF = {name: stage for stage, names in _NAMES.items() for name in names.split()}
IGNORE = "ignore"
"""What `stage_codes` maps a label to that is no stage."""
TRANSLATED = (
    "Éveil=W; Eveil=W; Veille=W; Stade 1=N1; Stade 2=N2; Stade 3=N3; Stade 4=N3; SP=REM;"
    " Non scoré=?; Wach=W; Stadium 1=N1; Stadium 2=N2; Stadium 3=N3; Stadium 4=N3; Unbekannt=?"
)
"""They apply to a table whose header is French or German."""
_FOLDER = re.compile(r"^(comment|scoring|(sleep ?)?stages?)/", re.IGNORECASE)
"""MNE puts a BrainVision marker's type before its text."""


def code_key(label: str) -> str:
    """A label as a key of the codes. Case and spaces do not matter, and 2.0 is 2."""
    return re.sub(r"^(-?\d+)[.,]0+$", r"\1", re.sub(r"\s+", "", label.casefold()).lstrip("'"))


def is_trigger(label: str) -> bool:
    """Whether it is a BrainVision stimulus or response, whose number has three places: `S  1`."""
    return bool(re.fullmatch(r"(Stimulus|Response)/.*|[SR](  \d| \d\d|\d{3})", label.strip()))


def stage_named(label: str) -> str | None:
    """The stage that a label states in words. A bare number states none, nor does a trigger."""
    words = code_key(_FOLDER.sub("", label).partition("|")[0])
    if is_trigger(label) or (re.fullmatch(r"-?\d+", words) and "|" not in label):
        return None
    if words == "sleep-re":  # Wonambi's spelling, in RemLogic's format
        return "REM"
    return _STAGE_OF.get(re.sub(r"sleep|stage|[_-]", "", words))


def parse_codes(text: str, where: str | Path) -> dict[str, str]:
    """A preset's name, or pairs such as `0=W, 1=N1` or `{Wach: W, Stadium 2: N2}`."""
    if not text.strip():
        return {}
    if not re.search("[=:]", text):
        if text.strip().lower() not in PRESETS:
            raise InputError(where, f"stage_codes '{text}' is not a preset", nearest(text, PRESETS))
        text = PRESETS[text.strip().lower()]
    codes: dict[str, str] = {}
    for code, name in re.findall(r"([^=:,;]+)[=:]\s*([^\s,;]*)", re.sub("[{}\"']", "", text)):
        stage = IGNORE if name.lower() == IGNORE else stage_named(name)
        if stage is None or codes.get(code_key(code), stage) != stage:
            fix = f"Map each code once, to one of {', '.join(STAGES)}, {UNSCORED} or {IGNORE}"
            raise InputError(where, f"stage_codes maps '{code.strip()}' to '{name}'", fix)
        codes[code_key(code)] = stage
    return codes


def stage_of(label: str, codes: dict[str, str]) -> str | None:
    stage = codes.get(code_key(label)) or stage_named(label)
    return None if stage == IGNORE else stage
