"""The tables of a study, from which its sentences and figures are made."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from gaitbook.review.elan import Annotation


class LabelFile(NamedTuple):
    """What goes into one recording's .eaf. `video_start_s` is the recording's time at the video's first frame."""

    tiers: dict[str, list[Annotation]]
    video: Path | None
    video_start_s: float


@dataclass(frozen=True, eq=False)
class StudyTables:
    """The fields of a `Study`."""

    effects: pd.DataFrame = field(repr=False)
    people: pd.DataFrame = field(repr=False)
    recordings: pd.DataFrame = field(repr=False)
    episodes: pd.DataFrame = field(repr=False)
    agreement: pd.DataFrame = field(repr=False)
    about: dict[str, Any] = field(repr=False)
    """What was compared, which source `leads`, the `warnings`, and how the recordings were analysed."""
    more: dict[str, pd.DataFrame] = field(repr=False)
    """The smaller tables by their names, such as `left_out` and `people_needed`."""
    label_files: dict[str, LabelFile] = field(default_factory=dict, repr=False)
    """Those of the source `completed` by their names, until they are written."""
