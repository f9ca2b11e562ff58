"""What a running job has: its settings, its inputs as objects, and its outputs."""
