"""Spindle detectors, behind the interface of `base`. `registry` lists them."""
