"""Each parameter is read from an object of its own class, or from its own section of a study."""

import ast
import re

import pytest

from spindleflow.analyses.spectrum.tables import BANDS
from spindleflow.core.system.paths import PACKAGE
from spindleflow.study.sections import section_classes

SOURCES = [path.read_text() for path in PACKAGE.rglob("*.py")]
READ_BY_NAME_IN = {
    "sumo": "detect/sumo_network.py",
    "limits": "read/common/source.py",
    "coupling": "analyses/coupling/waves.py",
    "curated": "study/viewer_marks.py",
}


def last_name(node):
    return getattr(node, "attr", None) or getattr(node, "id", None)


def mentions(node, name):
    return any(last_name(x) == name for x in ast.walk(node))


def holders(tree, cls):
    """The names that a module annotates with the class, or assigns an object of it to."""
    for node in ast.walk(tree):
        if isinstance(node, ast.arg) and node.annotation and mentions(node.annotation, cls):
            yield node.arg
        elif isinstance(node, ast.AnnAssign) and mentions(node.annotation, cls):
            yield last_name(node.target)
        elif isinstance(node, ast.Assign | ast.NamedExpr) and mentions(node.value, cls):
            target = node.targets[0] if isinstance(node, ast.Assign) else node.target
            yield from map(last_name, ast.walk(target))
        elif isinstance(node, ast.ClassDef) and node.name == cls:
            yield "self"


def read_as_attributes(source, cls):
    tree = ast.parse(source)
    names = set(holders(tree, cls)) - {None}
    for node in (x for x in ast.walk(tree) if isinstance(x, ast.Attribute)):
        is_made_there = isinstance(node.value, ast.Call) and mentions(node.value, cls)
        if last_name(node.value) in names or is_made_there:
            yield node.attr


def read_as_keys(source, section):
    if f'["{section}"]' in source:
        yield from re.findall(r'\["(\w+)"\]', source)
        for start in re.findall(r'\[f"(\w+){', source):
            yield from (start + name for name in re.findall(r'"(\w+)"', source))
    yield from re.findall(rf'= ?"{section}\.(\w+)"', source)


def unused(section, cls, fields):
    read = {x for text in SOURCES if cls in text for x in read_as_attributes(text, cls)}
    read |= {x for text in SOURCES for x in read_as_keys(text, section)}
    if section in READ_BY_NAME_IN:
        read |= set(re.findall(r'[\[(]"(\w+)"', (PACKAGE / READ_BY_NAME_IN[section]).read_text()))
    if section == "spectrum":
        read |= {f"{band}_hz" for band in BANDS}
    return [name for name in fields if name not in read]


@pytest.mark.parametrize(("section", "cls"), section_classes().items())
def test_every_parameter_is_used(section, cls):
    assert unused(section, cls.__name__, cls.__dataclass_fields__) == []


def test_an_unused_parameter_is_noticed_although_others_have_its_name():
    names = ["threshold", "alpha", "window_s", "seed"]
    assert unused("a7", "A7Params", [*names, "covariance"]) == names
