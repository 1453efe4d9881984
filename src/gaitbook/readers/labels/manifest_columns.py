"""Which of a manifest's columns are gaitbook's, which are nearly so, and what the user's own are called in a table."""

import difflib
import re
import unicodedata

from gaitbook.errors import GaitbookError
from gaitbook.readers.files.columns import words

_SAY_HOW = (
    "file",
    "site",
    "labels",
    "tier",
    "label_column",
    "label_offset_s",
    "label_rate_hz",
    "video",
    "task",
    "sensor_height_m",
    "rate_hz",
    "units",
    "midpoint",
    "columns",
    "time_column",
    "time_unit",
    "date_order",
    "pick",
    "start_s",
    "end_s",
)
"""Those that say how to read or analyse a recording. Every other column describes it, and goes through to tables."""
_DESCRIBE = ("person", "diagnosis", "medication")
_OTHER_NAMES = {
    "label_offset_s": r"(video |labels )?offset( s| sec| seconds)?",
    "label_rate_hz": r"(video )?(fps|frame rate)( hz)?|labels? rate",
    "rate_hz": r"(sampl\w+ )?(rate|freq|frequency)( hz)?|fs|hz",
    "sensor_height_m": r"(sensor )?height( m| cm)?",
    "start_s": r"(test |trial )?(start|begin)( sec| seconds)?",
    "end_s": r"(test |trial )?(end|stop)( s| sec| seconds)?",
    "labels": r"annotations?|labels? file",
    "video": r"video (file|path)",
    "site": r"location|placement|position|(body|sensor) (site|location|position)",
}
_ALIKE = 0.84
_LONGEST_BYTES = 64
"""SPSS takes no longer name."""
_RESERVED_BY_SPSS = "all and by eq ge gt le lt ne not or to with"
_RESERVED_BY_R = "if else repeat while function for in next break true false null inf nan na"
_RESERVED = {*_RESERVED_BY_SPSS.split(), *_RESERVED_BY_R.split()}
_OF_OUR_TABLES = re.compile(
    r"folder|path|warnings|error|start_time|source|scorer|recordings?|left_out|kind|method|seen_on|note|share_scored"
    r"|(duration|worn|scored|frozen|walking|median_episode|longest_episode)_s|episode_count|total_episodes|steps"
    r"|(step|stride)_(time_s|time_cv|length_m|regularity|asymmetry)|cadence_spm|intensity_g|speed_mps"
    r"|reviewed_\w+|other_reviews|rater_kappa|(detector|review|labels)_percent|percent_time_frozen|ci_low|ci_high"
    r"|sampling_sd|calendar_day|valid_days?|freezes_per_walking_hour"
)


def _ours(written: str) -> str | None:
    name = words(written).replace(" ", "_")
    if name == "label_offset":
        return "label_offset_s"
    return name if name in (*_SAY_HOW, *_DESCRIBE) else None


def _cut(name: str, most_bytes: int) -> str:
    return name.encode()[:most_bytes].decode(errors="ignore").rstrip("_")


def name_in_tables(written: str) -> str:
    """A name that R and SPSS take for a heading. One that they or our own tables keep gets `manifest_` in front."""
    name = _ours(written) or "_".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", written)))
    if not name[:1].isalpha() or name.casefold() in _RESERVED or _OF_OUR_TABLES.fullmatch(name.casefold()):
        name = f"manifest_{name or 'column'}"
    return _cut(name, _LONGEST_BYTES)


def names_in_tables(header: list[str]) -> dict[str, str]:
    """For each column that describes a recording: its heading as written, and its `name_in_tables`, made unique."""
    names: dict[str, str] = {}
    for written in filter(None, header):
        if _ours(written) in _SAY_HOW:
            continue
        wanted = name = name_in_tables(written)
        number = 1
        while name.casefold() in map(str.casefold, names.values()):
            number += 1
            name = f"{_cut(wanted, _LONGEST_BYTES - len(f'_{number}'))}_{number}"
        names[written] = name
    return names


def check_near_misses(header: list[str]) -> None:
    """Refuse a column that is nearly one of gaitbook's which the manifest lacks, since it would not be obeyed."""
    lacking = [name for name in (*_SAY_HOW, *_DESCRIBE) if name not in map(_ours, header)]
    for written in header:
        if not written or _ours(written):
            continue
        meant = [name for name in lacking if re.fullmatch(_OTHER_NAMES.get(name, name), words(written))]
        meant += difflib.get_close_matches(words(written).replace(" ", "_"), lacking, cutoff=_ALIKE)
        if meant:
            raise GaitbookError(
                f"its column '{written}' is nearly gaitbook's '{meant[0]}'. If it is meant as that, give it that name. "
                f"If it only describes the recordings, call it '{written} described'."
            )
