"""Whether a run has reproduced the results that are committed."""

import io
import shutil
import subprocess
from pathlib import Path

import pandas as pd

from gaitbook.evaluation.scoreboard import KEY
from gaitbook.pages.display import number

BOARD = "reports/scoreboard.csv"
MOST_LISTED = 20
_SAME_WITHIN = 5e-5
"""Half of the last decimal that any page shows."""


def git_output(root: Path, *arguments: str) -> bytes:
    """What a git command prints in the project. It is empty without git, or where there is no commit yet."""
    git = shutil.which("git")
    return subprocess.run([git, *arguments], cwd=root, capture_output=True, check=False).stdout if git else b""


def compared(committed: pd.DataFrame, now: pd.DataFrame) -> list[str]:
    """Lines on how the real figures of one scoreboard stand to those of the committed one."""
    committed = committed[~committed.simulated]
    both = committed.merge(now[~now.simulated], on=KEY, suffixes=("", "_now"))
    if both.empty:
        return ["This run shares no figure from a real cohort with the committed results, so it has not tested them."]
    is_same = ((both.value - both.value_now).abs() <= _SAME_WITHIN) | (both.value.isna() & both.value_now.isna())
    moved = both[~is_same]
    has_interval = moved.ci_low.notna()
    outside = moved[has_interval & ~moved.value_now.between(moved.ci_low, moved.ci_high)]

    if moved.empty:
        lines = [f"This run reproduced the committed results: all {len(both):,} figures are the same."]
    else:
        lines = [
            f"{is_same.sum():,} of {len(both):,} figures are the same as the committed ones.",
            f"Of those that moved, {has_interval.sum():,} had a 95% interval, and {len(outside):,} left it.",
        ]
    for row in outside.head(MOST_LISTED).itertuples():
        name = ", ".join(getattr(row, column) for column in KEY)
        lines.append(
            f"  {name}: {number(row.value_now, 'g')}, and was {row.value:g} ({row.ci_low:g} to {row.ci_high:g})"
        )
    if len(outside) > MOST_LISTED:
        lines.append(f"  and {len(outside) - MOST_LISTED:,} more. `git diff {BOARD}` has every change.")
    if len(both) < len(committed):
        lines.append(f"Another {len(committed) - len(both):,} committed figures have no real counterpart in this run.")
    return lines


def reproduction(root: Path) -> list[str]:
    """Those lines for a project's scoreboard. There are none where git holds no results to compare with."""
    text = git_output(root, "show", f"HEAD:./{BOARD}")
    if not text or not (root / BOARD).exists():
        return []
    committed = pd.read_csv(io.BytesIO(text))
    return [] if committed.simulated.all() else compared(committed, pd.read_csv(root / BOARD))
