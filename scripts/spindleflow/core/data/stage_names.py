"""The names of the sleep stages, and the lengths of epochs. Planning needs them without NumPy."""

SLEEP_STAGES = ("N1", "N2", "N3", "REM")
STAGES = ("W", *SLEEP_STAGES)
DEFAULT_EPOCH_S = 30
DREAMS_EPOCH_S = 5
