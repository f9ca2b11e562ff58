"""Analyses of one recording's spindles."""
