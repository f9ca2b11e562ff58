"""The variants of a study file, and those that its sweep stands for."""

import itertools
import math
import re
from collections.abc import Iterator
from pathlib import Path

from spindleflow.core.messages.errors import InputError
from spindleflow.study.settings import Settings, canonical
from spindleflow.study.sheet import SAFE_NAME

MOST_VARIANTS = 1000
_SHARED = (
    "name",
    "recordings",
    "layout",
    "data",
    "out",
    "exclude",
    "variants",
    "sweep",
    "demo",
    "download",
)


def variants_of(given: Settings, path: Path, folder: Path) -> Iterator[tuple[str, Settings]]:
    named = dict(given.get("variants", {}))
    sweep: Settings = {}
    for key, values in given.get("sweep", {}).items():
        sweep |= (
            {f"{key}.{k}": v for k, v in values.items()}
            if isinstance(values, dict)
            else {key: values}
        )
    for key, values in sweep.items():
        if not isinstance(values, list) or not values:
            raise InputError(path, f"sweep.{key} is not a list", "Write its values as [1, 2, 3]")
    count = len(named) + (math.prod(map(len, sweep.values())) if sweep else 0)
    if count > MOST_VARIANTS:
        cause = f"its sweep and variants make {count:,} runs, and the limit is {MOST_VARIANTS:,}"
        raise InputError(path, cause, "Sweep fewer keys at a time, or fewer values")
    if sweep:
        for values in itertools.product(*sweep.values()):
            change = dict(zip(sweep, values, strict=True))
            words = (
                f"{key.rpartition('.')[2]}-{str(value).strip('[]')}"
                for key, value in change.items()
            )
            named[
                "_".join(
                    re.sub(r"[^\w.-]+", "+", word.replace("'", "")).strip("+") for word in words
                )
            ] = change
    for name, change in named.items():
        if not SAFE_NAME.fullmatch(name) or not isinstance(change, dict):
            fix = "Give it a name of letters, digits, _, - and ., and a mapping of settings"
            raise InputError(path, f"the variant '{name}' is not valid", fix)
        change = canonical(change, f"{path}, variant {name}", folder)
        for key in change.keys() & _SHARED:
            raise InputError(
                path, f"the variant '{name}' changes {key}", "Make that a study of its own"
            )
        yield name, change
