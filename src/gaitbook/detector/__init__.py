"""The shipped freeze detector, and the code that trains it."""
