"""The manual's plug-ins with one mistake each. The message says what is missing."""

import re
import sys
from importlib import import_module

import pytest

from spindleflow.analyses import faults, registry
from spindleflow.core.system.declared import refuse
from spindleflow.core.system.paths import MANUAL
from spindleflow.detect import registry as detectors
from tests.helpers import written

PAGE = (MANUAL / "how-to" / "extending.md").read_text()
FILES = dict(re.findall(r"^`mylab/(\w+)\.py`:\n\n```python\n(.*?)```", PAGE, re.S | re.M))


@pytest.fixture
def changed(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)

    def load(name, old, new):
        assert old in FILES[name]
        written(tmp_path, FILES[name].replace(old, new).replace("mylab.", "lab_"), f"lab_{name}.py")
        return import_module(f"lab_{name}")

    yield load
    for name in FILES:
        sys.modules.pop(f"lab_{name}", None)


def check_analysis(module):
    refuse(faults.code_faults(registry.checked_plug_in(module, registry.all_analyses())))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("ANALYSIS =", "ANALYSE =", "must define ANALYSIS"),
        ("(TABLE,))", "(TABLE))", "tables must be a tuple"),
        ('"events"}', '"event"}', "needs the product 'event'.*did you mean 'events'"),
        ('"detectors"))', '"detector"))', "sees the key 'detector'.*did you mean 'detectors'"),
        ('("theta_uv",)', '("theta",)', "name the column 'theta'.*did you mean 'theta_uv'"),
        ('"source":', '"origin":', "theta.tsv needs the column source"),
        ('Table("theta.tsv"', 'Table("theta.csv"', "must end in .tsv or .parquet"),
        ("@dataclass(frozen=True)", "", "ThetaParams must be a dataclass"),
        ("TITLE =", "NAME =", "must define TITLE"),
        ("def build(", "def make(", r"build must be a function of \(section\)"),
        ("def per_cohort(step)", "def per_cohort()", r"per_cohort must be a function of \(step\)"),
        ("per_recording, NEEDS", "lambda step: 0, NEEDS", "a function at the top of a module"),
    ],
)
def test_an_analysis(changed, old, new, message):
    with pytest.raises(ValueError, match=message):
        check_analysis(changed("theta", old, new))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("DETECTOR =", "DETECT =", "must define DETECTOR"),
        ("envelope, model, params", "envelope, params", r"of \(features, model, params\)"),
        (' = plugin.setting(12.0, "The threshold, in µV.", above=0)', "", "needs a default"),
        ("DETECTOR =", 'LISTING = "Envelope"\nDETECTOR =', "must be a spindleflow.plugin.Listing"),
    ],
)
def test_a_detector(changed, old, new, message):
    module = changed("envelope", old, new)
    with pytest.raises(ValueError, match=message):
        refuse(detectors._faults(module, getattr(module, "LISTING", detectors.Listing(""))))


def test_the_unchanged_analysis_has_no_fault(changed):
    module = changed("theta", "", "")
    assert list(faults.code_faults(registry.checked_plug_in(module, registry.all_analyses()))) == []
