"""Code that remains only for programs that were written against earlier releases.

Nothing imports this package, except that `spindleflow` installs its finder.
"""
