"""Find the recordings in a folder, and the files that belong to each."""
