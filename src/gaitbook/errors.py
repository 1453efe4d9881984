"""The one error that gaitbook raises for input that a user can put right."""


class GaitbookError(Exception):
    """Bad input. The message names the file or value, the cause and the remedy."""
