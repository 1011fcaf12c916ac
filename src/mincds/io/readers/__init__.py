"""A file for each format that is not a table. Each reader turns bytes into a `Draft`."""
