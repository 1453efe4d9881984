"""Running the shipped freeze detector."""
