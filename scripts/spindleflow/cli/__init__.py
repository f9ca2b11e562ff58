"""The `spindleflow` command: a thin wrapper around Snakemake."""
