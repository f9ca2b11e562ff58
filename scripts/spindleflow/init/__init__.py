"""The command `init`, which proposes a study for a folder."""
