"""YAML as people type it, within limits that no study reaches."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from spindleflow.core.messages.errors import InputError

MOST_BYTES = 1_000_000
MOST_VALUES = 30_000
MOST_DEPTH = 30
_CURLY_QUOTED = re.compile(r"(^\s*|[:,\[{-]\s*)[“”‘’](.*?)[“”‘’](?=\s*($|[,\]}:#]))", re.MULTILINE)


class _TooLarge(Exception):
    pass


class _Loader(yaml.BaseLoader):
    """Every value stays text until the schema gives its type, so `007` and `NO` survive."""

    depth = 0
    n_values = 0

    def compose_node(self, parent: Any, index: Any) -> Any:
        """An alias counts as all the values that it stands for."""
        before = self.n_values
        self.depth = self.depth + 1
        if self.depth > MOST_DEPTH:
            raise _TooLarge(f"it is nested more than {MOST_DEPTH} levels deep")
        node: Any = super().compose_node(parent, index)
        node.n_values = getattr(node, "n_values", self.n_values - before + 1)
        self.n_values = before + node.n_values
        self.depth = self.depth - 1
        if self.n_values > MOST_VALUES:
            raise _TooLarge(f"it has more than {MOST_VALUES:,} values, with those of its aliases")
        return node

    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if str(key.value).lower() in seen:
                raise yaml.MarkedYAMLError(
                    problem=f"'{key.value}' is given twice", problem_mark=key.start_mark
                )
            seen.add(str(key.value).lower())
        found = super().construct_mapping(node, deep)
        shared = found.pop("<<") if isinstance(found.get("<<"), dict) else {}
        return shared | found


def refuse_huge_study(where: str | Path, size: int) -> None:
    if size > MOST_BYTES:
        cause = f"it holds {size / 1e6:.1f} MB, which is too much for a study file"
        raise InputError(where, cause, "Check that it is the right file")


def _straightened(found: re.Match[str]) -> str:
    inner = found[2].replace("'", "''")
    return f"{found[1]}'{inner}'"


def _load(text: str) -> Any:
    """Parse YAML.

    Curly quotes around a value are a word processor's. Those within it belong to it.
    """
    for attempt in (_CURLY_QUOTED.sub(_straightened, text), text):
        with suppress(yaml.YAMLError):
            return yaml.load(attempt, _Loader)
    return yaml.load(text.translate(str.maketrans("“”‘’", "\"\"''")), _Loader)


def parse_yaml(text: str, where: str | Path) -> Any:
    refuse_huge_study(where, len(text))
    try:
        return _load(text.expandtabs(2))
    except _TooLarge as error:
        raise InputError(where, str(error), "Check that it is the right file") from None
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        cause = (
            f"line {mark.line + 1}: {getattr(error, 'problem', '')}" if mark else "it is not YAML"
        )
        fix = "Write key: value, indent with spaces, and put Windows paths in single quotes"
        raise InputError(where, cause, fix) from None
