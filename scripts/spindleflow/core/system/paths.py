"""Where the workflow's own files are."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[2]
ROOT = PACKAGE / "_workflow" if (PACKAGE / "_workflow").is_dir() else PACKAGE.parents[1]
"""The folder of the Snakefile: inside the package in a wheel, and above it in a clone."""
CONFIG = ROOT / "config"
MANUAL = ROOT / "docs"
SETTLED_NS = 2_000_000_000
"""A file that changed so recently may change again within one tick of its file system's clock."""


def snakefile() -> str:
    """Return the path of the installed Snakefile, for a `module` statement of your own workflow.

    Returns
    -------
    str
        The absolute path.

    Examples
    --------
    >>> sf.snakefile().endswith("Snakefile")
    True
    """
    return str(ROOT / "Snakefile")


def default_model_path(detector: str) -> Path:
    return CONFIG / "models" / f"{detector}.json"
