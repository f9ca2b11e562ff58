"""One package per analysis. Its `__init__` declares it, and imports nothing heavy."""
