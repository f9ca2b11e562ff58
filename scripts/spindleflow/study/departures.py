"""How a study differs from the conditions under which a figure was published."""

from functools import cache
from typing import Any

from spindleflow.analyses.registry import all_analyses
from spindleflow.core.system.paths import CONFIG
from spindleflow.study.schema import defaults, study_schema
from spindleflow.study.settings import Settings, merged, read_settings

N_RECORDINGS = {"dreams": 6, "mass-ss2": 15, "mass-moda": 147}
_PREPARATION = ("stages", "channels", "reference", "artefacts", "marks_folder")
_FREE = ("conceft.seed", *(key for x in all_analyses().values() for key in x.free_settings))
"""Starts of keys that the papers leave open, or that change no published figure."""


def _flat(settings: Settings, names: list[str]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name in names:
        section = isinstance(settings[name], dict)
        values = {f"{name}.{k}": v for k, v in settings[name].items()} if section else {}
        found |= values or {name: settings[name]}
    return {key: list(v) if isinstance(v, tuple) else v for key, v in found.items()}


@cache
def _of_paper(study: str) -> Settings:
    given = read_settings(CONFIG / f"{study}.yaml") if study else {}
    return merged(defaults(study_schema()), given)


class Departures:
    """The ways in which a study differs from a paper.

    The paper's settings are those of the study that ships for its data, unless a row says more. A
    row's `settings` lists the sections that bear on it, and `key=value` where the paper's value is
    another; `key=any` frees a key.
    """

    def __init__(self, settings: Settings, n_recordings: int) -> None:
        self.settings = settings
        self.n_recordings = n_recordings
        self.paper = _of_paper(settings["layout"] if settings["layout"] in N_RECORDINGS else "")

    def __call__(self, row: Any) -> list[str]:
        found = self._from(self.paper, row)
        if self.n_recordings != N_RECORDINGS.get(row.data, self.n_recordings):
            found.append(f"{self.n_recordings} recordings, not {N_RECORDINGS[row.data]}")
        return found

    def of_settings(self, row: Any) -> list[str]:
        """The departures of a study on other data than the row's.

        Without public data, `needs` names a study.
        """
        study = row.data if row.data in N_RECORDINGS else row.needs.removeprefix("the study ")
        return self._from(_of_paper(study), row)

    def _from(self, paper: Settings, row: Any) -> list[str]:
        words = row.settings.split()
        names = [word for word in words if "=" not in word]
        names += _PREPARATION if row.data in N_RECORDINGS else ()
        wanted = _flat(paper, names)
        actual = _flat(self.settings, names)
        for key, value in (word.split("=") for word in words if "=" in word):
            wanted[key] = actual[key] if value == "any" else type(actual[key])(value)
        found = [
            f"{key} is {actual[key]}, not {value}"
            for key, value in wanted.items()
            if actual[key] != value and not key.startswith(_FREE)
        ]
        found += [f"{name} is not retrained" for name in names if name in self.settings["models"]]
        return found
