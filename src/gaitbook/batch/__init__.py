"""Many recordings into one folder of results, for `gaitbook analyze`, `review` and `study`."""
