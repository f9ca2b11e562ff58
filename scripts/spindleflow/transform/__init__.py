"""Time-frequency representations and decompositions of prepared signals."""
