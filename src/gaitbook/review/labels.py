"""A rater's labels as files: our CSV, and ELAN's .eaf."""

from pathlib import Path

from gaitbook.files import write_text
from gaitbook.review.elan import write_tiers
from gaitbook.review.findings import Finding
from gaitbook.review.stored import review_file


def labels_file(folder: Path, rater: str) -> Path:
    """Where a result's folder has this rater's CSV of labels. The .eaf has the same stem."""
    return review_file(folder, rater).with_name("labels.csv")


def write_labels(folder: Path, rater: str, finding: Finding | None, video: Path | None, video_start_s: float) -> None:
    """Write both files, or remove them if no time is scored any more."""
    csv = labels_file(folder, rater)
    eaf = csv.with_suffix(".eaf")
    if finding is None or not len(finding.scored):
        csv.unlink(missing_ok=True)
        eaf.unlink(missing_ok=True)
        return
    freezes = [(start_s, end_s, "freeze") for start_s, end_s in finding.freezes]
    scored = [(start_s, end_s, "scored") for start_s, end_s in finding.scored]
    lines = [f"{start_s:.3f},{end_s:.3f},{kind}\n" for start_s, end_s, kind in [*freezes, *scored]]
    write_text(csv, "".join(["start_s,end_s,kind\n", *lines]))
    write_tiers(eaf, {"freezes": freezes, "scored": scored}, rater, video, video_start_s)
