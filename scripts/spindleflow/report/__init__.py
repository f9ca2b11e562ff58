"""The report: its sections, its page and its provenance."""
