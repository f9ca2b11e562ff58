"""One module per section of the report. Each has `TITLE`, `build(section)` and maybe `INTRO`."""
