"""What particular sources say outside their columns."""

import re
from datetime import datetime

from gaitbook.errors import GaitbookError
from gaitbook.readers.columns import words
from gaitbook.readers.table import Table

TDCS_RATE_HZ = 128.0
SIMULATED_MARK = "Simulated by gaitbook. This is no person's recording."


def _actilife(table: Table) -> None:
    def stated(pattern: str) -> str:
        return found[1] if (found := re.search(pattern, table.preamble)) else ""

    table.source, table.units = "ActiLife", "g"
    table.date_order = "mdy" if stated(r"date format (\S+)").startswith("M") else "dmy"
    date, time = ([int(n) for n in re.findall(r"\d+", stated(rf"Start {part} (\S+)"))] for part in ("Date", "Time"))
    if len(date) == 3:
        year, month, day = (
            date if date[0] > 31 else (date[2], *(date[:2] if table.date_order == "mdy" else date[1::-1]))
        )
        try:
            table.start_time = datetime(year + 2000 * (year < 100), month, day, *time[:3])  # type: ignore[arg-type]
        except ValueError:
            table.warnings.append("The start in its header is no date, so it has no start time. Give --start-time.")


def adapt(table: Table) -> Table:
    """Fill in what the header or the layout gives away."""
    if rate := re.search(
        r"(?i)(?:\bat|rate|frequency)[^\d\n]{0,12}(\d+(?:\.\d+)?) ?Hz|sampl\w*[ _]rate\W+(?:hz\W+)?(\d+(?:\.\d+)?)",
        table.preamble,
    ):
        table.rate_hz = float(rate[1] or rate[2]) or None
    epoch = re.search(r"Epoch Period[^\n]*?(\d\d:\d\d:\d\d)", table.preamble)
    if (epoch and epoch[1] != "00:00:00") or {"axis 1", "axis 2"} <= set(map(words, table.names)):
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
        table.source, table.site = "WISDM", "pocket"
    elif table.names[:4] == ["Time", "AccV", "AccML", "AccAP"] and "Valid" not in table.names:
        table.source, table.site, table.rate_hz = "tDCS FOG", "trunk", TDCS_RATE_HZ
    return table
