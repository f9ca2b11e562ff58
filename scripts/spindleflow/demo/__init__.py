"""The demo's results against what was planted in it."""
