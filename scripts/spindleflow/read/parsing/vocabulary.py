"""What a label says by itself, in English, French or German."""

import re
import unicodedata

VIEWED = "segmentviewed"
"""MODA's label of the time that its scorers saw."""
_SPINDLE = re.compile(r"spindle|spindel|fuseau")
_DENIED = re.compile(r"\b(no|non|not|kein|keine|pas|false|bad|reject\w*)\b|no[nt]?spindle")
_ARTEFACT = re.compile(r"art[ei]fa[ck]t|^art\b")
_MOVEMENT = re.compile(r"((major )?body )?(mt|movement( ?time)?|mouvement|bewegung(szeit)?)")
_OTHER_SIGNAL = re.compile(
    r"s[pa]o2|co2|oxim|oxym|resp|flow|flux|puls|pleth|press|snor|thor|abd|\b(ph|hr|bp|temp|temperature?)\b"
    r"|\b(ecg|ekg|eog|leg|chin)\b"
)
_OTHER_CHANNEL = re.compile(
    r"emg|eog|e[ck]g|\beye|chest|belt|effort|posit|\bpos\b|\blage\b|body|nasal|cann?ul|therm|airf"
    r"|sound|audio|\bmic|light|activ|accel|gyro|heart|\bppg|cpap|leak|\brip\b|\b[lr]at\b|tib|\b[lr]oc\b"
)
_OTHER_EVENT = re.compile(
    r"arousal|k ?[ck]omplex|\bkc\b|slow ?(wave|osc)|apn|hypopn|desat|snor|\bplms?\b|\blimb|\bleg\b"
    r"|lights? ?o(n|ff)"
)


def words(label: str) -> str:
    """The label in lower case, without accents, and with single spaces for punctuation."""
    letters = unicodedata.normalize("NFKD", label.casefold())
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.sub(r"[\W_]+", " ", bare).strip()


def is_spindle(label: str) -> bool:
    text = words(label)
    return bool(_SPINDLE.search(text)) and not (_DENIED.search(text) or _ARTEFACT.search(text))


def is_boundary(label: str) -> bool:
    """A cut in the recording, as EEGLAB, MNE and BrainVision mark it."""
    return bool(re.fullmatch(r"((bad|edge) )?boundary|new segment", words(label)))


def is_bad(label: str) -> bool:
    """MNE's rule: the label starts with `bad`, perhaps after BrainVision's type of marker.

    A recorder's `Bad SpO2` says nothing of the EEG, but a lab's `BAD_EOG` does.
    """
    parts = [part for part in label.split("/", 1) if words(part).startswith("bad")]
    return any(part.strip()[3:4] == "_" or not names_other_signal(label) for part in parts)


def is_artefact(label: str) -> bool:
    text = words(label.partition("|")[0].removeprefix("Comment/"))
    found = _ARTEFACT.search(text) or _MOVEMENT.fullmatch(text)
    return bool(found) and not names_other_signal(label)


def names_other_signal(label: str) -> bool:
    """Whether the label is about another signal than the EEG, as `SpO2 artifact` is."""
    return bool(_OTHER_SIGNAL.search(words(label)))


def names_other_channel(name: str) -> bool:
    """Whether a channel's name shows that it is no EEG."""
    return names_other_signal(name) or bool(_OTHER_CHANNEL.search(words(name)))


def is_other_event(label: str) -> bool:
    """An event that scorers mark, and that is neither a stage nor a spindle."""
    return bool(_OTHER_EVENT.search(words(label)))


def lights_of(label: str) -> str:
    """`off` or `on` if the label switches the lights; otherwise nothing."""
    lights = r"\b(lights?|licht|lumieres?) ?"
    if re.search(rf"{lights}(off|out|aus|eteintes?)\b", words(label)):
        return "off"
    return "on" if re.search(rf"{lights}(on|an|ein|allumees?)\b", words(label)) else ""


def is_picked(label: str, picks: tuple[str, ...]) -> bool:
    """Whether the sheet names it, whole or by one part of `group/name`."""
    forms = {words(form) for form in (label, *label.split("/"))}
    return any(words(pick) in forms for pick in picks)


def mentions(label: str, names: tuple[str, ...]) -> bool:
    """Whether one of the names starts a word of it, as `arousal` does in `EEG arousals`."""
    return any(f" {words(name)}" in f" {words(label)}" for name in names if words(name))
