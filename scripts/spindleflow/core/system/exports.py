"""Public names that are imported only when they are used."""

import ast
from functools import cache
from pathlib import Path


@cache
def homes_of(file: str) -> dict[str, str]:
    """The module of each name that the file imports under `if TYPE_CHECKING`."""
    statements = ast.parse(Path(file).read_text(encoding="utf-8")).body
    blocks = [node for node in statements if isinstance(node, ast.If)]
    imports = [node for block in blocks for node in block.body if isinstance(node, ast.ImportFrom)]
    return {alias.name: str(node.module) for node in imports for alias in node.names}
