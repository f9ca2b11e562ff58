"""Simulated signals with known answers: the demo cohort, and the papers' own simulations."""
