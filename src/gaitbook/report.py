"""What the `report.ipynb` beside a user's results is written with. Only the names in `__all__` are public."""

from gaitbook.adaptation import check_table
from gaitbook.analysis.drawing import one_line, spelt, zoomable_timeline
from gaitbook.analysis.reviewed import reviews_of
from gaitbook.analysis.trust import OF_THE_SHIPPED_FILES, WHAT_A_TASK_COUNTS, counts_table, tested_table
from gaitbook.names import LABELS, clock, counted
from gaitbook.outcomes.figures import figures_of
from gaitbook.outcomes.findings import OUTCOMES, SOURCES
from gaitbook.pages.display import finding, number, plain, say, show, table
from gaitbook.plots.results import around_freezes, by_day, by_hour, calendar
from gaitbook.plots.style import figure
from gaitbook.review.findings import in_words

__all__ = ["say", "show", "table", "finding", "plain", "number", "counted", "clock", "spelt"]  # noqa: RUF022
__all__ += ["check_table", "counts_table", "in_words", "one_line", "reviews_of", "tested_table"]
__all__ += ["around_freezes", "by_day", "by_hour", "calendar", "figure", "figures_of", "zoomable_timeline"]
__all__ += ["LABELS", "OF_THE_SHIPPED_FILES", "OUTCOMES", "SOURCES", "WHAT_A_TASK_COUNTS"]
