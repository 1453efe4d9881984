"""Users' files: one general table reader, with small adapters for what a source does its own way."""
