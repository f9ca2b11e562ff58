"""One module per shared rule: read inputs, call the library, write outputs."""
