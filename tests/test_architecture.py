import re
import subprocess
import sys

import pytest

from spindleflow.core.paths import PACKAGE, ROOT
from spindleflow.study.reference import generated_files
from spindleflow.study.sections import section_classes
from spindleflow.study.sheet import COLUMNS
from spindleflow.workflow.fingerprint import closure, imports_of
from spindleflow.workflow.outputs import TABLES, outputs

LAYERS = [
    "core",
    "store",
    "read",
    "prepare",
    "transform",
    "detect",
    "describe",
    "simulate",
    "evaluate",
    "aggregate",
    "draw",
    "report",
    "study",
    "workflow",
    "cli",
]
MODULES = [path for path in PACKAGE.rglob("*.py") if path.parent != PACKAGE]
SOURCE = {path: path.read_text() for path in (ROOT / "scripts").rglob("*.py")}


def layer(path):
    return LAYERS.index(path.relative_to(PACKAGE).parts[0])


def test_imports_point_only_backwards():
    assert [(a, b) for a in MODULES for b in imports_of(a) if layer(b) > layer(a)] == []


@pytest.mark.parametrize(
    ("library", "allowed"),
    [("torch", {"sumo_network.py"}), ("snakemake", set()), ("pickle", set())],
)
def test_who_may_import_what(library, allowed):
    assert {
        path.name
        for path, text in SOURCE.items()
        if re.search(rf"^\s*(import|from) {library}\b", text, re.M)
    } == allowed


def test_planning_loads_nothing_heavy():
    code = "import sys, spindleflow.cli.main, spindleflow.workflow.plan; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-P", "-c", code], text=True).split()
    assert not {"pandas", "scipy", "numba", "mne", "matplotlib"} & set(loaded)


def test_the_tfrs_fingerprint_has_its_kernel_and_no_detector_or_figure():
    used = closure(ROOT / "scripts" / "steps" / "tfr.py")
    assert {"conceft_kernel.py", "simd.py"} <= {path.name for path in used}
    assert not {"detect", "draw"} & {path.parent.name for path in used}


def test_the_schema_and_the_parameter_page_are_current():
    for path, text in generated_files().items():
        assert path.read_text() == text, "Run: python -m spindleflow.study.reference"


def test_every_parameter_is_used():
    text = "".join(SOURCE.values())
    fields = [name for cls in section_classes().values() for name in cls.__dataclass_fields__]
    assert [
        name
        for name in fields
        if not re.search(
            (
                rf'\.{name}\b|"{name}"|"other_{{name}}"'
                if name.startswith("other_")
                else rf'\.{name}\b|"{name}"'
            ),
            text,
        )
    ] == []


def test_every_table_and_sheet_column_is_documented():
    described, sheet = (
        (ROOT / "docs" / name).read_text() for name in ("outputs.md", "your-cohort.md")
    )
    names = [
        path.removeprefix("tables/")
        for step in TABLES
        for key, path in outputs(step, "").items()
        if key != "findings"
    ]
    assert [name for name in names if f"`{name}`" not in described] == []
    assert [name for name in COLUMNS if f"`{name}`" not in sheet] == []


def test_the_librarys_example_runs():
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "library.md").read_text(), re.S)
    exec(code, scope := {})
    events = scope["spindles"]
    assert (events["onset"] + events["duration"] / 2).round().tolist() == list(range(5, 120, 10))
    assert events["frequency_hz"].mean() == pytest.approx(13, abs=0.1)
