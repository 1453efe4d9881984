"""The page and the server of `gaitbook review`."""
