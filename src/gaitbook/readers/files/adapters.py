"""What particular sources say outside their columns."""

import re
from datetime import UTC, datetime

from gaitbook.errors import GaitbookError
from gaitbook.readers.files import header
from gaitbook.readers.files.columns import Triple, words
from gaitbook.readers.files.table import Table
from gaitbook.readers.files.text import cells_of, empatica_head

TDCS_RATE_HZ = 128.0
DEFOG_RATE_HZ = 100.0
SIMULATED_MARK = "Simulated by gaitbook. This is no person's recording."
_EMPATICA_COUNTS = "64"
_RAW_EPOCH = "00:00:00"
_KNOWN_TIME = re.compile(r"(?i)[\d:.]+\s*([ap]\.? ?m\.?)?")


def _refuse_counts(table: Table) -> None:
    epoch = re.search(r"Epoch Period[^\n]*?(\d\d?:\d\d:\d\d)", table.preamble)
    if epoch:
        has_counts = epoch[1].zfill(len(_RAW_EPOCH)) != _RAW_EPOCH
    else:
        has_counts = {"axis 1", "axis 2"} <= set(map(words, table.names))
    if has_counts:
        raise GaitbookError(
            "it holds ActiLife counts per epoch, not raw acceleration. Export it from ActiLife as raw data."
        )


def _actilife(table: Table) -> None:
    def stated(label: str) -> str:
        found = re.search(rf"{label} ([^,;\t\n\"]+)", table.preamble)
        return found[1].strip() if found else ""

    table.source = "ActiLife"
    table.units = "g"
    table.sleeps = True
    table.date_order = "mdy" if stated("date format").startswith("M") else "dmy"
    date, time = stated("Start Date"), stated("Start Time")
    # A word that is not AM or PM may be one of them in another language.
    table.start_time = header.moment_of(f"{date} {time}", table.date_order) if _KNOWN_TIME.fullmatch(time) else None
    if date and not table.start_time:
        table.warnings.append("The start in its header is no date, so it has no start time. Give --start-time.")


def _geneactiv(table: Table) -> None:
    table.source = "GENEActiv"
    table.units = "g"
    zone = re.search(r"(?m)^Time Zone.*", table.preamble)
    table.utc_offset_s = header.utc_offset_s(zone[0]) if zone else None
    if table.unnamed:
        table.clocks = [0]
        table.sensors = [Triple((1, 2, 3), tuple(table.names[1:4]), "")]


def _empatica(table: Table, start: str, rate_hz: float) -> None:
    table.source = "Empatica E4"
    table.units = _EMPATICA_COUNTS
    table.rate_hz = rate_hz
    if "-" in start:
        table.start_time = datetime.fromisoformat(start).replace(tzinfo=UTC)
    else:
        table.start_time = datetime.fromtimestamp(float(start), UTC)


def _trigno_discover(table: Table) -> None:
    """Above its names, a line gives each sensor's over its first column. Below them, one gives each column's rate."""
    table.source = "Delsys Trigno"
    table.rate_hz = None
    lines = [cells_of(line, table.separator) for line in table.preamble.splitlines()]
    for cells in lines:
        for position, cell in enumerate(cells):
            if rate := re.fullmatch(r"(\d+(?:[.,]\d+)?) ?Hz", cell):
                table.column_rates_hz[position] = float(rate[1].replace(",", "."))
    modes = [at for at, cells in enumerate(lines) if cells and cells[0].startswith("sensor mode")]
    if not modes:
        return
    sensors = dict(enumerate(lines[modes[0] - 1]))
    sensor = ""
    for position, name in enumerate(table.names):
        # Without its serial number, which stands in brackets.
        sensor = re.sub(r" *\(.*", "", sensors.get(position, "")) or sensor
        if name:
            table.names[position] = f"{sensor}: {name}"


def _contest(table: Table) -> None:
    """The freezing contest's two cohorts have the same columns, but for those that say what DeFOG's raters scored."""
    table.site = "trunk"
    if "Valid" in table.names:
        table.source = "DeFOG"
        table.rate_hz = DEFOG_RATE_HZ
        table.scored_if = [at for at, name in enumerate(table.names) if name in ("Valid", "Task")]
    else:
        table.source = "tDCS FOG"
        table.rate_hz = TDCS_RATE_HZ


def adapt(table: Table, date_order: str | None = None) -> Table:
    """Fill in what the header or the layout gives away. `date_order` is the user's."""
    preamble = table.preamble
    _refuse_counts(table)
    table.rate_hz = header.stated_rate_hz(preamble)
    table.length_s = header.stated_length_s(preamble, table.rate_hz)
    table.start_time = header.stated_start(preamble, date_order)
    for position, name in enumerate(table.names):
        if rate_hz := header.rate_in_name_hz(name):
            table.column_rates_hz[position] = rate_hz
    if SIMULATED_MARK in preamble:
        table.source = "simulated example"
        table.warnings.append("This recording is simulated, so nothing in it is a result.")
    elif "ActiGraph" in preamble:
        _actilife(table)
    elif re.search(r"Device Type\W+GENEActiv", preamble):
        _geneactiv(table)
    elif head := empatica_head(preamble.splitlines(), table.separator):
        _empatica(table, *head)
    elif "Trigno Discover" in preamble:
        _trigno_discover(table)
    elif table.names[-1:] == ["Daphnet label"]:
        table.source = "Daphnet"
    elif table.names[:1] == ["WISDM person"]:
        table.source = "WISDM"
        table.site = "pocket"
    elif table.names[:4] == ["Time", "AccV", "AccML", "AccAP"]:
        _contest(table)
    return table
