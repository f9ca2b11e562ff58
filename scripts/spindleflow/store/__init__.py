"""The files that the workflow writes. Each names its format version and appears whole."""
