"""One rater's work on one recording: opening it, showing it, and saving each change."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from gaitbook.analysis.result import Result
from gaitbook.analysis.reviewed import with_review
from gaitbook.batch.folders import way_to
from gaitbook.detector.episodes import CELL_S
from gaitbook.errors import GaitbookError
from gaitbook.files import read_json, write_json
from gaitbook.review import findings, spans, stored
from gaitbook.review.elan import linked_video
from gaitbook.review.labels import labels_file, write_labels
from gaitbook.review.own_clips import clips_of, edges_of, sample_of
from gaitbook.review.sampling import Sample, draw_clips
from gaitbook.review.stored import Alignment, Checked, Fingerprint, Mark, Method, Review, Scoring
from gaitbook.web.review.find_results import Listed
from gaitbook.web.review.signal import Signal

_ONLY_NEAR_FREEZES = (
    "An earlier gaitbook made this result, and kept the signal only around freezes. "
    "Run `gaitbook analyze` on the recording again to get all of it."
)
_HAS_GROWN = "Another rater has drawn more clips of this recording, and you have got the same ones."


class Conflict(GaitbookError):
    """What is on disk is no longer what the page was shown."""


class Change(Checked):
    """The page's whole state after a change, which it made on `revision`."""

    revision: int
    marks: list[Mark]
    done: list[int]
    finished: bool
    video_start_s: float | None
    with_video: bool
    """Whether the browser shows the video."""
    video_length_s: float | None = None


class RecordingReview:
    """With a `share` it is a sampled review, and else a whole one. Making it draws the clips, unless they exist.

    A whole review starts from `first_marks`, or else from the detector's freezes.
    """

    def __init__(self, listed: Listed, rater: str, share: float | None, first_marks: list[Mark] | None = None):
        self.folder = listed.folder.resolve()
        self.person = listed.person
        self.video = listed.video
        self.manifest = listed.manifest
        self.rater = rater
        self.method: Method = "whole" if share is None else "sample"
        self._file = stored.review_file(self.folder, rater)
        self._sample: Sample | None = None
        self.has_grown = False

        result = Result.load(self.folder)
        self.summary = result.summary
        self._worn_time = findings.worn_spans(result.timeline)
        self._end_s = float(result.timeline.time_s.iloc[-1] + CELL_S)
        self.signal = Signal(self.folder, result.timeline.time_s.to_numpy())
        # A signal that shows only where the detector saw a freeze would give its guess away.
        self.shows_signal = self.signal.is_whole or share is None
        if not self.shows_signal and not self.video:
            raise GaitbookError(f"{listed.folder}: {_ONLY_NEAR_FREEZES}")

        with stored.locked(self.folder):
            self._check_recording()
            review = stored.load(Review, self._file) if self._file.exists() else Review(rater=rater)
            as_it_was = review.model_copy(deep=True)
            if share is None:
                # Until the rater has begun, the proposals are those of the latest model.
                if "whole" not in review.scorings or not review.scorings["whole"].seen_on:
                    edges_s = result.episodes[["start_s", "end_s"]].to_numpy()
                    marks = [Mark(start_s=start_s, end_s=end_s, kind="proposed") for start_s, end_s in edges_s]
                    review.scorings["whole"] = Scoring(marks=marks if first_marks is None else first_marks)
            else:
                if not stored.sample_file(self.folder).exists() and "sample" not in review.scorings:
                    draw_clips(result.timeline, share).save(stored.sample_file(self.folder))
                self._sample = Sample.load(stored.sample_file(self.folder))
                scoring = review.scorings.setdefault("sample", Scoring())
                asked_for = self._sample.population.count_for(share)
                # Whoever has drawn the most sets the clips of all.
                samples = [other.scorings.get("sample", scoring) for other in stored.every_review(self.folder)]
                of_others = max((other.clip_count for other in samples), default=0)
                self.has_grown = bool(scoring.done) and of_others > max(scoring.clip_count, asked_for)
                scoring.clip_count = max(scoring.clip_count, self._sample.count, asked_for, of_others)
            if review != as_it_was:
                self._save(review)
            self._take(review)

    def _check_recording(self) -> None:
        summary = read_json(self.folder / "summary.json")
        if stored.has_changed(self.folder, summary):
            raise Conflict(
                f"{self.folder}: the recording has changed since it was reviewed, so the marks may not fit it. "
                f"Analyse the earlier file again, or move the folder {stored.FOLDER} away to start anew."
            )
        if not stored.fingerprint_file(self.folder).exists():
            stored.save(Fingerprint.of(summary), stored.fingerprint_file(self.folder))

    def _save(self, review: Review) -> None:
        review.revision += 1
        review.format_version = stored.FORMAT_VERSION
        stored.save(review, self._file)

    def _take(self, review: Review) -> None:
        self.finding = findings.finding_of(review, self.method, self._worn_time, self._sample)
        self.scoring = review.scorings[self.method]
        self.clips = clips_of(self._sample, self.scoring) if self._sample else []
        self._review = review

    @property
    def is_done(self) -> bool:
        """Whether nothing is left to score. A finished sample keeps its figure while further clips are."""
        if self.method == "whole":
            return self.scoring.finished
        return len(self.clips) == len(self.scoring.done)

    @property
    def sample(self) -> Sample:
        """This rater's random clips, in a sampled review."""
        assert self._sample is not None
        return replace(self._sample, count=self.scoring.clip_count)

    @property
    def _video_start_s(self) -> float | None:
        """None until this very video has been lined up."""
        known = self._review.video
        if known and self.video and (known.file, known.bytes) == (self.video.name, self.video.stat().st_size):
            return known.start_s
        return None

    def _alignment(self, start_s: float) -> Alignment:
        assert self.video is not None
        path = way_to(self.video, self.folder)
        return Alignment(file=self.video.name, bytes=self.video.stat().st_size, start_s=start_s, path=path)

    def _lined_up_video(self) -> Path | None:
        """The one that the review has an offset for, whether or not it was given this time."""
        known = self._review.video
        if known is None:
            return None
        if self._video_start_s is not None:
            return self.video
        if known.path:
            return self.folder / known.path
        return linked_video(labels_file(self.folder, self.rater).with_suffix(".eaf")) or self.folder / known.file

    def _edges_of(self, clips: list[int]) -> np.ndarray:
        return edges_of(self._sample, clips) if self._sample else np.empty((0, 2))

    def outcome(self) -> dict[str, Any]:
        """The rater's clips and figure, and beside it the detector's and the agreement with other raters."""
        outcome: dict[str, Any] = {"revision": self._review.revision, "figure": None, "agreement": []}
        outcome["is_done"] = self.is_done
        outcome["clips"] = []
        for clip, (start_s, end_s) in zip(self.clips, self._edges_of(self.clips).tolist(), strict=True):
            outcome["clips"].append({"clip": clip, "start_s": start_s, "end_s": end_s})
        if not self.finding.finished:
            return outcome
        outcome["figure"] = findings.in_words(self.finding.as_summary())
        percent = self.summary["percent_time_frozen"]
        # Rounded here, since a browser would round 11.25 the other way than the report.
        outcome["detector"] = None if percent is None else round(percent, 1)
        for other in findings.fullest(findings.every_finding(self.folder, self._worn_time)).values():
            if other.rater != self.finding.rater and (agreement := findings.agreement(self.finding, other)):
                outcome["agreement"].append(agreement)
        return outcome

    def state(self) -> dict[str, Any]:
        """All that the page needs, as it is on disk now."""
        with stored.locked(self.folder):
            self._take(stored.load(Review, self._file))
            state = self.outcome() | self.scoring.model_dump(include={"marks", "done", "finished"}, exclude_none=True)
            state["scale_mg"] = self.signal.scale_mg()
        notices = {_ONLY_NEAR_FREEZES: not self.signal.is_whole, _HAS_GROWN: self.has_grown and not self.is_done}
        return state | {
            "end_s": self._end_s,
            "worn": self._worn_time.tolist(),
            "video": self.video and self.video.name,
            "video_start_s": self._video_start_s,
            "notice": "\n".join(notice for notice, holds in notices.items() if holds),
        }

    def _check(self, change: Change) -> None:
        if any(mark.end_s > self._end_s for mark in change.marks):
            raise GaitbookError("A mark ends after the recording.")
        clips = self.clips
        if self._sample:
            # A redo can bring back a replacement in the same change as the mark that it replaces.
            done = [clip for clip in change.done if 0 <= clip < len(self._sample.order)]
            changed = self.scoring.model_copy(update={"marks": change.marks, "done": done})
            clips = [*clips, *sample_of(self._sample, changed).drawn]
        if not np.isin(change.done, clips).all():
            raise GaitbookError("A clip is marked as scored that is not in the sample.")
        if change.finished and any(mark.kind == "proposed" for mark in change.marks):
            raise GaitbookError("A review is not finished while a proposal is undecided.")

    def _pictured(self, old: Scoring, change: Change, on_video: bool) -> list[tuple[float, float]] | None:
        """The time that the rater has had a picture of, after a change."""
        if not on_video or change.video_start_s is None:
            return old.pictured
        is_unknown = old.pictured is None and "video" in old.seen_on and self.method == "sample"
        if change.video_length_s is None or is_unknown:
            return None
        shown = change.video_start_s + np.array([[0, change.video_length_s]])
        if self.method == "sample":
            clips = self._edges_of(sorted(set(change.done) - set(old.done)))
            shown = spans.merged([*(old.pictured or []), *spans.within(clips, shown)])
        return [(start_s, end_s) for start_s, end_s in shown.tolist()]

    def stored_at(self, revision: int) -> Review:
        """The review on disk, which must be the one that the page was shown."""
        review = stored.load(Review, self._file)
        if review.revision != revision:
            raise Conflict("This recording has been changed in another tab or window.")
        return review

    def change(self, change: Change) -> dict[str, Any]:
        """Put a change on disk, and give the `outcome`."""
        with stored.locked(self.folder):
            self._check_recording()
            review = self.stored_at(change.revision)
            self._take(review.model_copy(deep=True))
            self._check(change)
            old = review.scorings[self.method]
            done = list(dict.fromkeys(change.done))
            new = old.model_copy(update={"marks": change.marks, "done": done, "finished": change.finished})
            if new != old:
                # A video that is not lined up shows another moment.
                on_video = bool(change.with_video and self.video) and change.video_start_s is not None
                new.seen_on = sorted({*old.seen_on, "video" if on_video else "signal"})
                new.pictured = self._pictured(old, change, on_video)
            if self._sample and np.isin(sample_of(self._sample, new).drawn, done).all():
                new.finished_count = new.clip_count
                new.unreplaced_count = 0
            review.scorings[self.method] = new
            if self.video and change.video_start_s is not None:
                review.video = self._alignment(change.video_start_s)
            elif self._video_start_s is not None:
                review.video = None
            self._save(review)
            self._take(review)
            return self.outcome()

    def draw_more(self, clips: int = 0, doubtful: Sequence[int] = ()) -> None:
        """Add so many random clips to this rater's sample, or the doubtful ones of these numbers beside it."""
        with stored.locked(self.folder):
            review = stored.load(Review, self._file)
            self._take(review)
            review.scorings["sample"].clip_count = self.sample.more(clips).count
            review.scorings["sample"].doubtful += doubtful
            self._save(review)
            self._take(review)

    def publish(self) -> bool:
        """Bring the labels and summary.json up to date, and say whether any rater has a figure."""
        with stored.locked(self.folder):
            self._check_recording()
            every = findings.every_finding(self.folder, self._worn_time)
            own = findings.fullest(every).get(self._review.rater)
            video_start_s = self._review.video.start_s if self._review.video else 0
            write_labels(self.folder, self._review.rater, own, self._lined_up_video(), video_start_s)
            summary = read_json(self.folder / "summary.json")
            updated = with_review(summary, self.folder, self._worn_time)
            if updated != summary and (every or "review" in summary):
                write_json(self.folder / "summary.json", updated)
        return any(finding.estimate for finding in every)
