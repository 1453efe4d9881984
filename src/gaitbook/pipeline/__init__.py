"""Running the stages, and a notebook's link to its project."""
