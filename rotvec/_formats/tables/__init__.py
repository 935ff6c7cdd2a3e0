"""Plain tables in any representation, from any program."""
