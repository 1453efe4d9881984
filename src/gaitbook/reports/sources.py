"""Where this project looks for cohorts, and which of them are stand-ins."""

import shutil
from pathlib import Path

from gaitbook.cohorts.archives import gather
from gaitbook.cohorts.fetch import Receipt
from gaitbook.cohorts.source import source_of


def places(root: Path, mirror: str | None) -> dict[str, Path]:
    """Local places that may hold a cohort, in the order they are tried."""
    found = {"data/external/": root / "data/external"}
    return found | ({"the mirror": root / Path(mirror).expanduser()} if mirror else {})


def stand_ins(root: Path) -> list[str]:
    receipts = sorted(root.glob("data/raw/[!.]*/receipt.json"))
    return [receipt.parent.name for receipt in receipts if Receipt.of(receipt.parent).simulated]


def retire_stand_ins(root: Path, mirror: str | None, synapse: bool = False) -> list[str]:
    """Delete stand-ins whose real cohort has turned up, so that DVC fetches them again.

    DVC watches data/external/ itself. It cannot watch the mirror, since a stage may not depend on a
    folder that might not exist, nor can it see that a `synapse` token has been set.
    """
    retired = []
    for cohort in stand_ins(root):
        folder = root / "data/raw" / cohort
        source = source_of(cohort, Receipt.of(folder).release)
        local = (gather(place, source.files, None) for place in places(root, mirror).values())
        if (synapse and cohort == "mpower") or any(local):
            shutil.rmtree(folder)
            retired.append(cohort)
    return retired
