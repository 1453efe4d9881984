"""DeFOG: patients doing set tasks at home, from the lower back. It is the other half of tDCS FOG's contest.

Nothing is trained on it, so that it stays a test of the detector in a cohort that it has not seen.
"""

from collections.abc import Iterator
from pathlib import Path

from gaitbook.cohorts import tdcsfog
from gaitbook.cohorts.shared.source import PARKINSONS, Dropped, Source
from gaitbook.cohorts.shared.tables import named_columns
from gaitbook.recording import Recording

RATE_HZ = 100.0


def read(folder: Path, dropped: Dropped) -> Iterator[Recording]:
    """A recording for each session. Only the rows that are both `Valid` and in a `Task` count as scored."""
    sessions = named_columns(folder / "defog_metadata.csv", ["Id", "Subject", "Visit", "Medication"], dtype=str)
    return tdcsfog.read_contest(folder, sessions, dropped, RATE_HZ, one_g=1, scored_if=["Valid", "Task"])


RELEASES = {
    "2023": Source(
        title="DeFOG",
        credit=tdcsfog.CREDIT,
        whole_people=38,
        files=(tdcsfog.NOT_UNLABELLED + r"defog/[0-9a-f]{10}\.csv", r"defog_metadata\.csv"),
        optional_files=(r"subjects\.csv",),
        url=tdcsfog.URL,
        saved_as="defog.zip",
        by_ranges=True,
        how_to_get=tdcsfog.HOW_TO_GET,
        read=read,
        simulate=None,
        people=tdcsfog.read_people,
        diagnosis=PARKINSONS,
        sites=("trunk",),
        axes="-x -y -z",
        labels=("freezes", "medication"),
        kinds=tuple(tdcsfog.KINDS),
        held_out=True,
    )
}
