"""Readers of the files that labs bring. They never write, and never guess in silence."""
