"""A rater's labels as files: our CSV, and ELAN's .eaf."""

from pathlib import Path

from gaitbook.files import write_text
from gaitbook.review.elan import Annotation, write_tiers
from gaitbook.review.findings import Finding
from gaitbook.review.stored import review_file

_TIERS = {"freeze": "freezes", "scored": "scored", "unscorable": "unscorable"}
"""By the `kind` of a row of the CSV."""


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
    rows = [(edges_s, "freeze", kind) for edges_s, kind in zip(finding.freezes, finding.kinds, strict=True)]
    rows += [(edges_s, "scored", "") for edges_s in finding.scored]
    rows += [(edges_s, "unscorable", "") for edges_s in finding.unscorable]
    # Without kinds the file keeps the three columns that users' scripts expect.
    width = 4 if any(finding.kinds) else 3
    lines = [["start_s", "end_s", "kind", "freeze_kind"]]
    tiers: dict[str, list[Annotation]] = {tier: [] for tier in _TIERS.values()}
    for (start_s, end_s), kind, freeze_kind in rows:
        lines.append([f"{start_s:.3f}", f"{end_s:.3f}", kind, freeze_kind])
        tiers[_TIERS[kind]].append((start_s, end_s, freeze_kind or kind))
    write_text(csv, "".join(",".join(cells[:width]) + "\n" for cells in lines))
    write_tiers(eaf, tiers, rater, video, video_start_s)
