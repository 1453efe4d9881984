"""What a caregiver is told of the walk in progress, and of a long freeze that has just been."""

import time
from typing import Any

NOTICE_S = 600
"""The notice of a long freeze stays this long after it, though another walk has begun."""
BRIDGED_S = 6
"""The live detector lets go of a long freeze for moments. For the notice, freezes this close together are one."""


def _bridged(freezes: list[tuple[float, float]]) -> list[tuple[float, float]]:
    spells: list[tuple[float, float]] = []
    for start_s, end_s in freezes:
        if spells and start_s - spells[-1][1] <= BRIDGED_S:
            start_s, _ = spells.pop()
        spells.append((start_s, end_s))
    return spells


def _last_long_freeze(walks: list[dict[str, Any]], long_freeze_s: float) -> dict[str, float] | None:
    long_freezes = []
    for walk in walks:
        for start_s, end_s in _bridged(walk["freezes"]):
            duration_s = round(end_s - start_s, 1)
            s_ago = time.time() - walk["heard_at"] + max(0, walk["last_s"] - end_s)
            if duration_s >= long_freeze_s:
                long_freezes.append({"duration_s": duration_s, "s_ago": round(s_ago, 1)})
    return min(long_freezes, key=lambda freeze: freeze["s_ago"], default=None)


def _frozen_for_s(walk: dict[str, Any]) -> float:
    if walk["stopped"] or not walk["freezes"]:
        return 0
    start_s, end_s = _bridged(walk["freezes"])[-1]
    if walk["last_s"] - end_s > BRIDGED_S:
        return 0
    return round(end_s - start_s, 1)


def live_status(walks: list[dict[str, Any]], long_freeze_s: float) -> dict[str, Any]:
    """The answer to `GET /status`, from `Store.latest`. docs/live.md has its keys."""
    if not walks:
        return {
            "heard_s_ago": None,
            "stopped": False,
            "frozen_for_s": 0,
            "long_freeze": False,
            "last_long_freeze": None,
        }
    latest = walks[0]
    frozen_for_s = _frozen_for_s(latest)
    return {
        "heard_s_ago": round(time.time() - latest["heard_at"], 1),
        "stopped": bool(latest["stopped"]),
        "frozen_for_s": frozen_for_s,
        "long_freeze": frozen_for_s >= long_freeze_s,
        "last_long_freeze": _last_long_freeze(walks, long_freeze_s),
    }
