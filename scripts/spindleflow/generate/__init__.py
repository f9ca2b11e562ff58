"""Write the files that follow from the declarations: `python -m spindleflow.generate`."""
