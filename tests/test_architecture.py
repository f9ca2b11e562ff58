import re
import subprocess
import sys
from importlib import import_module

import pytest

from spindleflow.analyses.outputs import tables_by_step
from spindleflow.analyses.registry import BUILT_IN, all_analyses
from spindleflow.core.system.fingerprint import closure, imports_of
from spindleflow.core.system.paths import MANUAL, PACKAGE, ROOT
from spindleflow.generate.reference import generated_files
from spindleflow.legacy import moved
from spindleflow.study.sheet import COLUMNS

LAYERS = [
    *("core", "core/system", "core/data", "core/tabular", "core/numeric", "core/messages"),
    *("store", "read", "read/parsing", "read/common", "read/signal_formats"),
    *("read/annotation_formats", "read/scoring", "read/recordings", "read/in_memory"),
    *("read/published", "prepare", "transform", "detect", "simulate"),
    *("aggregate", "draw", "report", "job", "analyses", "demo", "study", "init"),
    *("manuscript", "generate", "workflow"),
    *("steps", "library", "view", "cli", "legacy"),
]
MODULES = [path for path in PACKAGE.rglob("*.py") if path.parent != PACKAGE]
SOURCE = {path: path.read_text() for path in (ROOT / "scripts").rglob("*.py")}
MAY_NAME_ANY = (
    *("analyses/registry.py", "legacy/"),
    *("library/analyses.py", "library/names.py"),  # generated
    *("demo/", "simulate/eeg.py", "steps/simulate.py", "steps/check_truth.py"),  # planted truth
)
PLAIN_WORDS = ("sleep", "timing", "spectrum", "cues")
DISTINCT = {
    name: rf"analyses\.{name}|summarise_{name}|{name}\.tsv" for name in ("sensitivity", "epochs")
}
"""These words alone are also a detector's score, and the rows of a hypnogram."""
MP_DIP = ("detect/mp_dip.py", "detect/listings.py", "detect/base.py")
"""That detector is built on the analysis `dipoles`: its module, its listing and its input."""


def layer(path):
    parts = path.parent.relative_to(PACKAGE).parts
    return LAYERS.index("/".join(parts[:2]) if parts[0] in ("core", "read") else parts[0])


def test_imports_point_only_backwards():
    pairs = [(a, b) for a in MODULES for b in imports_of(a) if b.parent != PACKAGE]
    assert [(a, b) for a, b in pairs if layer(b) > layer(a)] == []


@pytest.mark.parametrize("name", BUILT_IN)
def test_nothing_else_names_an_analysis(name):
    users = [other for other, analysis in all_analyses().items() if name in analysis.uses]
    allowed = (*MAY_NAME_ANY, *(f"analyses/{each}/" for each in (name, *users)))
    allowed += MP_DIP if name == "dipoles" else ()
    # A plain word names the analysis only as a string, a module or a key.
    word = (
        rf"""["'`]{name}[."'`_]|analyses\.{name}|summarise_{name}"""
        if name in PLAIN_WORDS
        else name
    )
    word = DISTINCT.get(name, word)
    naming = [
        str(x.relative_to(PACKAGE)) for x, text in SOURCE.items() if re.search(word, text.lower())
    ]
    assert f"analyses/{name}/__init__.py" in naming
    assert [path for path in naming if not path.startswith(allowed)] == []


def test_nothing_imports_the_code_for_earlier_releases():
    importing = {path for path, text in SOURCE.items() if "spindleflow.legacy" in text}
    assert {path for path in importing if path.parent.name != "legacy"} == {PACKAGE / "__init__.py"}


def lost_names():
    """Those in released_names.txt, which does not depend on the list of aliases."""
    for line in (ROOT / "tests" / "released_names.txt").read_text().splitlines()[1:]:
        module, *names = line.split()
        try:
            yield from (f"{module}.{x}" for x in names if not hasattr(import_module(module), x))
            import_module(module)
        except ImportError:
            yield module


def test_every_released_name_still_imports():
    assert list(lost_names()) == []


def test_a_deleted_alias_is_noticed(monkeypatch):
    monkeypatch.delitem(moved.MOVED, "core.dsp")
    monkeypatch.delitem(sys.modules, "spindleflow.core.dsp", raising=False)
    monkeypatch.delitem(moved.MOVED_NAMES["store.tfr"], "read_tfr")
    assert list(lost_names()) == ["spindleflow.core.dsp", "spindleflow.store.tfr.read_tfr"]


def test_former_import_paths_give_the_same_objects():
    for old, new in moved.MOVED.items():
        assert import_module(f"spindleflow.{old}") is import_module(f"spindleflow.{new}")
    for module, names in moved.MOVED_NAMES.items():
        for name in names:
            assert hasattr(import_module(f"spindleflow.{module}"), name)


@pytest.mark.parametrize(
    ("library", "allowed"),
    [
        ("torch", {"sumo_network.py"}),
        ("snakemake", {"scheduler.py", "flags.py"}),
        ("pickle", {"kernels.py"}),
    ],
)
def test_who_may_import_what(library, allowed):
    importing = re.compile(rf"^\s*(import|from) {library}\b", re.M)
    assert {path.name for path, text in SOURCE.items() if importing.search(text)} == allowed


def test_planning_loads_nothing_heavy():
    code = (
        "import sys, spindleflow.cli.main; from spindleflow.workflow import flow, launcher, plan;"
        "plan.Plan.from_config({}, []); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-P", "-c", code], text=True).split()
    assert not {"pandas", "scipy", "numba", "mne", "matplotlib"} & set(loaded)


def test_the_tfrs_fingerprint_has_its_kernel_and_no_detector_or_figure():
    used = closure(PACKAGE / "steps" / "tfr.py")
    assert {"conceft_kernel.py", "simd.py"} <= {path.name for path in used}
    assert not {"detect", "draw"} & {path.parent.name for path in used}


def test_the_schema_and_the_parameter_page_are_current():
    for path, text in generated_files().items():
        assert path.read_text() == text, "Run: python -m spindleflow.generate"


def test_every_table_and_sheet_column_is_documented():
    described, sheet = (
        (MANUAL / "reference" / name).read_text() for name in ("tables.md", "sheet.md")
    )
    names = [table.file for tables in tables_by_step().values() for table in tables]
    assert [name for name in names if f"`{name}`" not in described] == []
    assert [name for name in COLUMNS if f"`{name}`" not in sheet] == []


def test_importing_the_library_loads_nothing_heavy():
    code = "import sys, spindleflow; print(*sys.modules)"
    assert (
        "numpy"
        not in subprocess.check_output([sys.executable, "-P", "-c", code], text=True).split()
    )
