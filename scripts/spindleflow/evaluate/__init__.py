"""Detectors against scorers, and scorers against each other."""
