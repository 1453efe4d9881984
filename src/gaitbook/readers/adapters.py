"""What particular sources say outside their columns."""

import re
from datetime import datetime

from gaitbook.errors import GaitbookError
from gaitbook.readers.columns import words
from gaitbook.readers.table import Table

TDCS_RATE_HZ = 128.0
SIMULATED_MARK = "Simulated by gaitbook. This is no person's recording."
_LAST_DAY = 31
"""A larger first number in a date is the year."""
_STATED_RATE = re.compile(
    r"(?i)(?:\bat|rate|frequency)[^\d\n]{0,12}(\d+(?:\.\d+)?) ?Hz|sampl\w*[ _]rate\W+(?:hz\W+)?(\d+(?:\.\d+)?)"
)


def _actilife(table: Table) -> None:
    def stated(label: str) -> str:
        found = re.search(rf"{label} (\S+)", table.preamble)
        return found[1] if found else ""

    table.source = "ActiLife"
    table.units = "g"
    table.date_order = "mdy" if stated("date format").startswith("M") else "dmy"
    date = [int(number) for number in re.findall(r"\d+", stated("Start Date"))]
    time = [int(number) for number in re.findall(r"\d+", stated("Start Time"))]
    if len(date) != 3:
        return
    if date[0] > _LAST_DAY:
        year, month, day = date
    elif table.date_order == "mdy":
        month, day, year = date
    else:
        day, month, year = date
    if year < 100:
        year += 2000
    try:
        table.start_time = datetime(year, month, day, *time[:3])  # type: ignore[arg-type]
    except ValueError:
        table.warnings.append("The start in its header is no date, so it has no start time. Give --start-time.")


def adapt(table: Table) -> Table:
    """Fill in what the header or the layout gives away."""
    rate = _STATED_RATE.search(table.preamble)
    if rate:
        table.rate_hz = float(rate[1] or rate[2]) or None
    epoch = re.search(r"Epoch Period[^\n]*?(\d\d:\d\d:\d\d)", table.preamble)
    has_epochs = epoch is not None and epoch[1] != "00:00:00"
    has_count_columns = {"axis 1", "axis 2"} <= set(map(words, table.names))
    if has_epochs or has_count_columns:
        raise GaitbookError(
            "it holds ActiLife counts per epoch, not raw acceleration. Export it from ActiLife as raw data."
        )
    if SIMULATED_MARK in table.preamble:
        table.source = "simulated example"
        table.warnings.append("This recording is simulated, so nothing in it is a result.")
    elif "ActiGraph" in table.preamble:
        _actilife(table)
    elif table.names[-1] == "Daphnet label":
        table.source = "Daphnet"
    elif table.names[0] == "WISDM person":
        table.source = "WISDM"
        table.site = "pocket"
    elif table.names[:4] == ["Time", "AccV", "AccML", "AccAP"] and "Valid" not in table.names:
        table.source = "tDCS FOG"
        table.site = "trunk"
        table.rate_hz = TDCS_RATE_HZ
    return table
