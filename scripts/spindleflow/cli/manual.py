"""Show the manual that is installed with the package."""

import os
import pydoc
import shlex
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

from spindleflow.core.messages.errors import InputError, nearest
from spindleflow.core.system.paths import MANUAL, ROOT

MOST_FOUND = 6
HEADING_WEIGHT = 10
"""In a search, a match in a heading counts so many times."""
DICTIONARIES = ("tables", "measures")
"""These pages repeat a term for every column that has it, so they count as one match."""


def pages() -> dict[str, Path]:
    return {path.stem: path for path in sorted(MANUAL.rglob("*.md"))}


def _line_on(path: Path) -> str:
    title = path.read_text(encoding="utf-8").partition("\n")[0].removeprefix("# ")
    return f"  {path.stem:<20}{title}"


def _search(words: str) -> list[Path]:
    """The pages that have those words. Those with them in a heading come first."""
    wanted = words.lower().replace("-", " ")

    def score(path: Path) -> int:
        lines = path.read_text(encoding="utf-8").lower().replace("-", " ").splitlines()
        matches = sum(
            line.count(wanted) * (HEADING_WEIGHT if line.startswith("#") else 1) for line in lines
        )
        return min(matches, 1) if path.stem in DICTIONARIES else matches

    return sorted(filter(score, pages().values()), key=score, reverse=True)[:MOST_FOUND]


def show_manual(topic: str) -> int:
    """A page if `topic` names one, or else the pages that mention it."""
    if topic in pages():
        pydoc.pager(pages()[topic].read_text(encoding="utf-8"))
        return 0
    matching = _search(topic) if topic else list(pages().values())
    if not matching:
        raise InputError("manual", f"no page mentions '{topic}'", nearest(topic, pages()))
    print("Read a page with: spindleflow manual NAME", *map(_line_on, matching), sep="\n")
    return 0


def build_site(folder: Path) -> int:
    """Build the manual as a web site.

    MkDocs empties the folder first, so it must hold nothing but an earlier site.
    """
    if not all(map(find_spec, ("mkdocs", "material", "mkdocstrings_handlers"))):
        fix = "Run: pip install 'mkdocs<2' mkdocs-material mkdocstrings-python"
        raise InputError("--site", "it needs MkDocs", fix)
    if folder.exists() and any(folder.iterdir()) and not (folder / "objects.inv").exists():
        raise InputError(folder, "it is not empty", "Name a new folder")
    options = ["--config-file", str(ROOT / "mkdocs.yml"), "--site-dir", str(folder.absolute())]
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--quiet", *options]
    status = subprocess.call(command, env=os.environ | {"NO_MKDOCS_2_WARNING": "1"})
    if not status:
        serve = f"python -m http.server --bind 127.0.0.1 --directory {shlex.quote(str(folder))}"
        print(f"The search needs a web server. Run: {serve}")
        print("Then open http://127.0.0.1:8000 in a browser.")
    return status
