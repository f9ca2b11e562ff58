"""The pages of the manual that list the public interface and the citations."""

import inspect
from importlib import import_module
from types import ModuleType

import yaml

from spindleflow.core.system.paths import CONFIG
from spindleflow.detect.listings import DETECTORS

_OF_USERS = """# Python interface

These are the names in `spindleflow.__all__`. From version 1.0.0, only they and the
[plug-in interface](plugin.md) are public, and they keep working in later releases. All other
modules are internal, although every name of the releases before 1.0.0 keeps working too.

In the examples, `sf` is `spindleflow`, `raw` is an MNE `Raw`, `stages` is its hypnogram, `marks` is
a table of a scorer's spindles, and `out` is the output folder of a study.
[Use Python](../how-to/library.md) is a guide to these functions. `sf.__version__` is the version.
"""
_OF_PLUG_INS = """# Plug-in interface

These are the names in `spindleflow.plugin`. They keep working in later releases. Fields that this
page does not describe are for the built-in detectors and analyses.

In the examples, `plugin` is `spindleflow.plugin`, `np` is NumPy and `pd` is pandas.
[Write a plug-in](../how-to/extending.md) shows a whole package.
"""
_REFERENCES = """# References

The report of a study lists those of these papers that it has used, and `references.bib` has them as
BibTeX. `CITATION.cff` in the repository says how to cite spindleflow itself.

"""
_METHODS = {
    "Recording": "spindles signal tables figures notes",
    "Finished": "signal scoring tfr conceft",
    "Channel": "baseline",
    "Night": "analysed",
    "Section": "read state text figure table",
    "SignalFile": "names trace",
    "Step": "params paths rng",
    "Trace": "at",
}
"""The public methods of each class."""


def _entries(module: ModuleType) -> str:
    """The public names of a module, as directives for mkdocstrings."""
    entries = []
    for name in (x for x in module.__all__ if not x.startswith("_")):
        entry = f"\n::: {inspect.unwrap(getattr(module, name)).__module__}.{name}\n"
        if name in _METHODS:
            members = ", ".join(_METHODS[name].split())
            entry += (
                f"    options:\n      inherited_members: [{members}]\n      members: [{members}]\n"
            )
        entries.append(entry)
    return "".join(entries)


def interface_pages() -> dict[str, str]:
    papers = yaml.safe_load((CONFIG / "papers.yaml").read_text(encoding="utf-8"))
    given = (DETECTORS[name].paper for name in DETECTORS if not DETECTORS[name].module)
    citations = {*papers.values(), *(papers.get(paper, paper) for paper in given if paper)}
    return {
        "api.md": _OF_USERS + _entries(import_module("spindleflow")),
        "plugin.md": _OF_PLUG_INS + _entries(import_module("spindleflow.plugin")),
        "references.md": _REFERENCES + "".join(f"- {x}\n" for x in sorted(citations)),
    }
