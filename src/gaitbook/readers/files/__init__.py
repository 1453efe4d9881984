"""Opening a file of any kind as a table, and finding its columns."""
