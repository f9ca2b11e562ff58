"""Identifiers as people read them."""

import re
from collections.abc import Iterable

from spindleflow.core.tabular.tables import split_unit

_WORDS = {
    **{word: word.upper() for word in ("f1", "sd", "rem", "nrem", "icc", "eeg", "rus")},
    **{word: word.upper() for word in ("sse", "rmse", "rrmse", "dreams", "moda")},
    **{"ptp": "peak to peak", "gof": "goodness of fit", "df": "degrees of freedom"},
    **{"tp": "true positives", "fp": "false positives", "fn": "false negatives"},
    "conceft": "ConceFT",
    **{f"beta{k}": f"β{k}" for k in range(3)},
    **{f"gamma{k}": f"γ{k}" for k in range(2)},
}
_WHOLE = {"p_value": "p", "p_fdr": "p, FDR-corrected", "n": "Count", "r_squared": "R²"}
_WHOLE |= {
    "p_bonferroni": "p, Bonferroni-corrected",
    "minutes": "Minutes",
    "adjusted_r_squared": "Adjusted R²",
}


def _word(word: str) -> str:
    """A word as it is shown. Three or more letters without a vowel are an abbreviation."""
    return _WORDS.get(word, word.upper() if re.fullmatch("[b-df-hj-np-tv-xz]{3,}", word) else word)


def as_phrase(name: str) -> str:
    """The words of a name that has no unit: `sst_rus_full_length` is `SST-RUS full length`."""
    words = name.replace("sst_rus", "SST-RUS").split("_")
    return " ".join(_WORDS.get(word, word) if len(word) > 2 else word for word in words)


def in_words(name: str, *, capital: bool = True) -> str:
    """A column's name as a title: `sigma_ptp_uv` is `Sigma peak to peak (µV)`."""
    if name in _WHOLE or not name.strip("_"):
        return _WHOLE.get(name, name)
    stem, unit = split_unit(name)
    words = [_word(word) for word in stem.split("_")]
    if words[0] == "n" and len(words) > 1:
        words = words[1:]
    if capital and words[0].isascii() and len(words[0]) > 1:
        words[0] = words[0][0].upper() + words[0][1:]
    return " ".join(words) + (f" ({unit.replace('1/', 'per ')})" if unit else "")


def counted(count: float, singular: str, plural: str = "") -> str:
    """A count with its noun, such as `1 spindle`, `0 spindles` and `1,200 spindles`."""
    return f"{count:,.0f} {singular if count == 1 else plural or singular + 's'}"


def listed(names: Iterable[str], most: int = 5) -> str:
    """The first few names, and how many more there are, for use in a sentence."""
    names = list(names)
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def some_in_words(names: Iterable[str], most: int = 5) -> str:
    """The first few names in words, without units or repeats, for use in a sentence."""
    words = [in_words(name, capital=False).partition(" (")[0] for name in dict.fromkeys(names)]
    return listed(words, most)


def with_unit(difference: float, name: str) -> str:
    """A signed difference in the measure of that name."""
    unit = split_unit(name)[1].replace("1/", "per ").replace("%", "percentage points")
    return f"{difference:+.3g} {unit}".strip()


def without_links(markdown: str) -> str:
    return re.sub(r"\[([^]]+)\]\([^)]+\)", r"\1", markdown)
