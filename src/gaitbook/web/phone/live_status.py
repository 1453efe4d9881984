"""What a caregiver is told of the walk in progress."""

import time
from typing import Any

BRIDGED_S = 6
"""The live detector lets go of a long freeze for moments. For the notice, freezes this close together are one."""


def _bridged(freezes: list[tuple[float, float]]) -> list[tuple[float, float]]:
    spells: list[tuple[float, float]] = []
    for start_s, end_s in freezes:
        if spells and start_s - spells[-1][1] <= BRIDGED_S:
            start_s, _ = spells.pop()
        spells.append((start_s, end_s))
    return spells


def live_status(walk: dict[str, Any] | None, long_freeze_s: float) -> dict[str, Any]:
    """The answer to `GET /status`, from `Store.latest`. docs/live.md has its keys."""
    status = {"heard_s_ago": None, "stopped": False, "frozen_for_s": 0, "long_freeze": False, "last_long_freeze": None}
    if walk is None:
        return status
    heard_s_ago = time.time() - walk["heard_at"]
    found: dict[str, Any] = {"heard_s_ago": round(heard_s_ago, 1), "stopped": bool(walk["stopped"])}
    for start_s, end_s in _bridged(walk["freezes"]):
        duration_s = round(end_s - start_s, 1)
        since_s = max(0, walk["last_s"] - end_s)
        if duration_s >= long_freeze_s:
            found["last_long_freeze"] = {"duration_s": duration_s, "s_ago": round(heard_s_ago + since_s, 1)}
        if since_s <= BRIDGED_S and not walk["stopped"]:
            found |= {"frozen_for_s": duration_s, "long_freeze": duration_s >= long_freeze_s}
    return status | found
