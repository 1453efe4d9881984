"""Training and cross-validating the detector. Nothing here is needed to run it."""
