"""The bridge to Snakemake: which files a study needs, and how a job runs."""
