"""A result is first stored under the key of its job, and is then published under its fixed name.

`tables/measures.tsv` is thus a copy of `cohort/statistics/<key>.tables.measures.tsv`.
"""

import re
from collections.abc import Iterator
from pathlib import Path

from spindleflow.store.files import read_json


def stored_as(stem: str, name: str) -> str:
    """Where the job with that stem keeps the result of that name."""
    return f"{stem}.{name.replace('/', '.')}"


def published_as(path: str) -> str:
    """The fixed name of a stored table. Any other path stays as it is."""
    return re.sub(r"^cohort/\w+/\w+\.tables\.", "tables/", path)


def figures_of(section: str | Path) -> Iterator[str]:
    """The fixed names of a section's figures. It decides only as it runs which it draws."""
    for block in read_json(section)["blocks"]:
        if block["kind"] == "figure":
            yield from (f"{block['path']}.{kind}" for kind in block["formats"])
            yield from block.get("journal_files", ())
