"""One module per section of the report. Each defines `TITLE` and `build(section)`."""
