"""A user's study, from its manifest to its effect. docs/study.md shows how."""
