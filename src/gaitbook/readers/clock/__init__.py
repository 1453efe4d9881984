"""From a file's times to one even clock."""
