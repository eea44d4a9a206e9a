"""The add-in for Excel on Windows: the .xlam file, and the Python server that it calls."""
