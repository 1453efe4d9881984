"""The public cohorts: one module each, and the code that finds and stores them."""
