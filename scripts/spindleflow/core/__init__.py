"""Types and small tools that every other subpackage uses."""
