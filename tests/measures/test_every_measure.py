"""Each measure needs a value that was worked out without the code that computes it."""

from importlib import import_module
from importlib.util import find_spec

import pytest

from spindleflow.aggregate.declared_measures import known_measures
from tests.measures.values import DECLARED, KNOWN


def lacking_values(measures):
    for name, measure in measures.items():
        module = f"test_{measure.analysis or 'spindles'}"
        path = f"tests.measures.{module}"
        if not find_spec(path) or name not in import_module(path).EXPECTED:
            yield f"Add the value of {name} to EXPECTED in tests/measures/{module}.py."


def test_every_measure_has_an_expected_value():
    lacking = list(lacking_values(KNOWN))
    assert not lacking, "\n".join(lacking)


@pytest.mark.parametrize("analysis", ["sleep", "dreaming"])
def test_a_new_measure_is_noticed(analysis):
    new = {"analysis": analysis, "declared": {"snores_per_min": ("The snores in a minute.",)}}
    new |= {"prefix": "", "by": "", "frequency": "", "depend_on_count": ()}
    lacking = set(lacking_values(known_measures([*DECLARED, new])))
    assert lacking - set(lacking_values(KNOWN)) == {
        f"Add the value of snores_per_min to EXPECTED in tests/measures/test_{analysis}.py."
    }
