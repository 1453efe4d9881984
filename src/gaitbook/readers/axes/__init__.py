"""From a file's numbers to acceleration in g."""
