"""Where a `dvc repro` has got to, and about how long it has left. DVC says neither."""

import csv
import json
import statistics
import subprocess
import sys
import time
from dataclasses import asdict, dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path

import psutil

from gaitbook.files import read_json, write_json
from gaitbook.pages.stages import Stage, every_stage
from gaitbook.pipeline.sources import has_real_cohort, stand_ins

USUAL_SECONDS = Path(__file__).with_name("stage_seconds.csv")
"""How long each stage takes on two cores, on real cohorts and on stand-ins. benchmarks/stages.py writes it."""
RUN_FILE = "data/.run.json"
STEADYING_S = 60
"""The pace of a run starts from this many seconds at the usual pace, so that one slow stage does not set it."""
STATUS_TIMEOUT_S = 60


@dataclass
class _Run:
    """What the stages of one run tell each other, through `RUN_FILE`."""

    identity: str
    began: float
    due: list[str]
    started: list[str] = field(default_factory=list)


def dvc_process() -> psutil.Process | None:
    """The DVC that this stage runs under, if any."""
    for process in psutil.Process().parents():
        try:
            # `dvc repro`, `python -m dvc repro` or `python tools/quick_dvc.py repro`
            if any(Path(word).stem.endswith("dvc") for word in process.cmdline()[:3]):
                return process
        except psutil.Error:
            continue
    return None


def _with_readers(names: set[str], every: list[Stage]) -> set[str]:
    """These stages, and all that follow from them."""
    found: list[Stage] = []
    for stage in every:
        if stage.name in names or any(stage.reads(earlier) for earlier in found):
            found.append(stage)
    return {stage.name for stage in found}


def _asked_for(command: list[str], every: list[Stage]) -> list[Stage]:
    """The stages that a DVC command names, and those that they need. With no names, that is all."""

    def is_named(stage: Stage) -> bool:
        entry, _, _ = stage.name.partition("@")
        return any(word == entry or fnmatchcase(stage.name, word) for word in command)

    named = [stage for stage in every if is_named(stage)]
    if not named or "--downstream" in command:
        return every
    if "--single-item" in command or "-s" in command:
        return named
    needed: list[Stage] = []
    for stage in reversed(every):
        if stage in named or any(later.reads(stage) for later in needed):
            needed.insert(0, stage)
    return needed


def _changed(root: Path, names: list[str]) -> set[str]:
    """Those of these stages that DVC finds out of date. If it cannot tell, the estimate does without them."""
    # Asked about all stages, it would stop at the one that is running.
    command = [sys.executable, "-m", "dvc", "status", "--json", *names]
    try:
        done = subprocess.run(command, cwd=root, capture_output=True, timeout=STATUS_TIMEOUT_S, check=True)
        return set(json.loads(done.stdout))
    except (subprocess.SubprocessError, ValueError):
        return set()


def _due(root: Path, command: list[str], first: str, every: list[Stage]) -> list[str]:
    """The stages that a run will probably need, when `first` is the first that it does."""
    asked = _asked_for(command, every)
    if "--force" in command or "-f" in command:
        return [stage.name for stage in asked]
    unbuilt = {stage.name for stage in asked if not all((root / out).exists() for out in stage.outs)}
    due = _with_readers({first, *unbuilt}, asked)
    in_doubt = [stage.name for stage in asked if stage.name not in due]
    if in_doubt:
        due = _with_readers(due | _changed(root, in_doubt), asked)
    return [stage.name for stage in asked if stage.name in due]


def _usual_seconds(root: Path, names: list[str]) -> dict[str, float]:
    """For each stage. One that is not in the table, such as a user's new model, counts as an ordinary one."""
    column = "stand_ins_s" if stand_ins(root) and not has_real_cohort(root) else "real_s"
    with USUAL_SECONDS.open(encoding="utf-8", newline="") as file:
        known = {row["stage"]: float(row[column]) for row in csv.DictReader(file) if row[column]}
    ordinary_s = statistics.median(known.values())
    return {name: known.get(name, ordinary_s) for name in names}


def _time_left(seconds: float) -> str:
    minutes = round(seconds / 60)
    if minutes == 0:
        return "under a minute left"
    if minutes == 1:
        return "about 1 minute left"
    return f"about {minutes} minutes left"


def position(root: Path, dvc: psutil.Process, name: str) -> str:
    """Note that the stage `name` has begun, and give a line such as "Stage 12 of 94, about 18 minutes left"."""
    identity = f"{dvc.pid} {dvc.create_time()}"
    try:
        run = _Run(**read_json(root / RUN_FILE))
    except (OSError, ValueError, TypeError):
        run = None
    if run is None or run.identity != identity:
        run = _Run(identity, time.time(), _due(root, dvc.cmdline(), name, every_stage(root)))

    waiting = [other for other in run.due if other != name and other not in run.started]
    usual_s = _usual_seconds(root, [*run.started, name, *waiting])
    usual_so_far_s = sum(usual_s[other] for other in run.started)
    pace = (time.time() - run.began + STEADYING_S) / (usual_so_far_s + STEADYING_S)
    left_s = pace * sum(usual_s[other] for other in [name, *waiting])

    run.started.append(name)
    write_json(root / RUN_FILE, asdict(run))
    number = len(run.started)
    return f"Stage {number} of {number + len(waiting)}, {_time_left(left_s)}"
