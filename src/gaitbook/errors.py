"""The one error that gaitbook raises for input that a user can put right."""

_MOST_SHOWN = 20


class GaitbookError(Exception):
    """Bad input. The message names the file or value, the cause and the remedy."""


class MissingInput(GaitbookError):
    """A notebook of the pipeline needs what an earlier stage has not made."""


def one_error(messages: list[str]) -> GaitbookError:
    """The first of many errors, a line each, and how many more there are."""
    lines = messages[:_MOST_SHOWN]
    if len(messages) > _MOST_SHOWN:
        lines.append(f"There are {len(messages) - _MOST_SHOWN:,} more errors.")
    return GaitbookError("\n".join(lines))
