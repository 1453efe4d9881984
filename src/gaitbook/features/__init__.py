"""Features of windows of acceleration."""
