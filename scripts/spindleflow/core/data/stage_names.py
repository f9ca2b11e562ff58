"""The names of the sleep stages. Planning imports them, so this module imports nothing."""

SLEEP_STAGES = ("N1", "N2", "N3", "REM")
STAGES = ("W", *SLEEP_STAGES)
