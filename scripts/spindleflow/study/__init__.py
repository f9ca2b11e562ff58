"""A study: its settings, its sheet of recordings, and their validation."""
