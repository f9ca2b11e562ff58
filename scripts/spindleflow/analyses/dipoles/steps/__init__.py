"""One module per rule of this analysis."""
