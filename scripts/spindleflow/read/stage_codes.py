"""From a hypnogram's labels and codes to stage names."""

import re
from pathlib import Path

from spindleflow.core.errors import InputError, nearest
from spindleflow.core.recording import STAGES, UNSCORED

PRESETS = {
    "dreams": "5=W 4=REM 3=N1 2=N2 1=N3 0=N3 -1=unscored -2=unscored -3=unscored",
    "dynamo": "5=W 4=REM 3=N1 2=N2 1=N3 0=unscored 6=unscored",
    "rk": "0=W 1=N1 2=N2 3=N3 4=N3 5=REM 6=unscored 9=unscored",
    "profusion": "0=W 1=N1 2=N2 3=N3 4=N3 5=REM 6=unscored 9=unscored",
    "yasa": "0=W 1=N1 2=N2 3=N3 4=REM -1=unscored -2=unscored",
}
_NAMES = {
    "W": "w wake wk awake wakefulness s0 0",
    "N1": "n1 s1 nrem1 nonrem1 1",
    "N2": "n2 s2 nrem2 nonrem2 2",
    "N3": "n3 s3 nrem3 nonrem3 3 n4 s4 nrem4 nonrem4 4 sws",
    "REM": "r rem",
    UNSCORED: (
        "? u uns unscored unknown notscored n/a mt movement movementtime a art artifact artefact"
    ),
}
_STAGE_OF = {name: stage for stage, names in _NAMES.items() for name in names.split()}


def _key(label: str) -> str:
    """Case and spaces do not matter, and 2.0 is 2."""
    return re.sub(r"^(-?\d+)[.,]0+$", r"\1", re.sub(r"\s+", "", label.casefold()).lstrip("'"))


def stage_named(label: str) -> str | None:
    """The stage that a label states in words. A bare number states none."""
    if re.fullmatch(r"-?\d+", _key(label)):
        return None
    return _STAGE_OF.get(re.sub(r"sleep|stage|[_-]", "", _key(label.partition("|")[0])))


def parse_codes(text: str, where: str | Path) -> dict[str, str]:
    """A preset's name, or pairs such as `0=W, 1=N1` or `{Wach: W, Stadium 2: N2}`."""
    if not text.strip():
        return {}
    if not re.search("[=:]", text):
        if text.strip().lower() not in PRESETS:
            raise InputError(where, f"stage_codes '{text}' is no preset", nearest(text, PRESETS))
        text = PRESETS[text.strip().lower()]
    codes: dict[str, str] = {}
    for code, name in re.findall(r"([^=:,;]+)[=:]\s*([^\s,;]*)", re.sub("[{}\"']", "", text)):
        stage = stage_named(name)
        if stage is None or codes.get(_key(code), stage) != stage:
            fix = f"Map each code once, to one of {', '.join(STAGES)} or {UNSCORED}"
            raise InputError(where, f"stage_codes maps '{code.strip()}' to '{name}'", fix)
        codes[_key(code)] = stage
    return codes


def stage_of(label: str, codes: dict[str, str]) -> str | None:
    return codes.get(_key(label)) or stage_named(label)
