"""`gaitbook review`."""

import contextlib
import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gaitbook.cli import options as flags
from gaitbook.errors import GaitbookError
from gaitbook.progress import tracked

if TYPE_CHECKING:
    from gaitbook.readers.options import Options
    from gaitbook.web.review.all_recordings import ReviewSession
    from gaitbook.web.review.find_results import Listed

_MANY = 20
"""Opening fewer recordings than this takes no time worth telling."""
_CUT_SHORT = (
    "Stopped early. Your marks are saved, but labels and reports may still show earlier figures. "
    "Run the same command again, and stop it with one Ctrl+C, to bring them up to date."
)


def _write_report(folder: Path) -> None:
    from gaitbook.batch.folders import way_to
    from gaitbook.pipeline.user_reports import add_report

    add_report("recording", folder)
    print(f"Wrote {way_to(folder / 'report.html', Path())}", flush=True)


def _open_session(listed: list["Listed"], rater: str, share: float | None) -> "ReviewSession":
    from gaitbook.batch.folders import stored_summary
    from gaitbook.web.review.all_recordings import ReviewSession
    from gaitbook.web.review.one_recording import RecordingReview

    reviews = []
    for one in tracked(listed, len(listed), "Opening") if len(listed) >= _MANY else listed:
        summary = stored_summary(one.folder)
        if summary and not summary["worn_s"]:
            print(f"{one.folder.name} was not worn at any time, and is left out.")
        else:
            reviews.append(RecordingReview(one, rater, share))
    if not reviews:
        raise GaitbookError("There is no worn time to score.")
    return ReviewSession(reviews, _write_report)


def _print_results(session: "ReviewSession") -> None:
    from gaitbook.batch import review_tables as tables
    from gaitbook.batch.folders import is_there, way_to
    from gaitbook.review.findings import in_words

    for review in session.reviews:
        if review.scoring.seen_on:
            print(f"{review.folder.name}: {in_words(review.finding.as_summary())}.")
            if not is_there(tables.original_of(review.folder, review.summary)):
                print("  Its recording is not where it was. Mend its path in the manifest before you adapt.")
    folder = session.reviews[0].folder
    if not all(review.finding.finished for review in session.reviews):
        print("The same command goes on from here.")
    mean = session.people().iloc[-1]
    if session.has_people and mean.note and all(review.finding.finished for review in session.reviews):
        print(mean.note)
    if tables.people_file(folder, session.rater).exists():
        print(f"Each person, and the study's mean: {way_to(tables.people_file(folder, session.rater), Path())}")
    manifest = tables.manifest_file(folder, session.rater)
    if manifest.exists():
        print(f"To fit the detector to these labels: gaitbook adapt {shlex.quote(way_to(manifest, Path()))}")
        if not session.has_people:
            print("  It takes each recording for another person. If some share one, mend its column `person`.")


@flags.with_reading_flags
def review(
    path: Annotated[Path, typer.Argument(help="A recording, a folder of results or of several, or a manifest.")],
    video: Annotated[Path | None, typer.Option(metavar="FILE", help="The video of one recording.")] = None,
    share: Annotated[
        float | None,
        typer.Option(metavar="0.2", help="Score this share of the time, as random 5 s clips. Default: all of it."),
    ] = None,
    rater: Annotated[str, typer.Option(metavar="NAME", help="Who scores. Each rater's work is kept apart.")] = "rater",
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Where recordings have their results, or will get them.")
    ] = Path("results"),
    port: Annotated[int, typer.Option(min=0, max=65535, help="On this computer. Default: any free one.")] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the page's link.")] = False,
    *,
    options: "Options",
    task: flags.Task = None,
    calibration: flags.CalibrationFile = None,
) -> None:
    """Score freezes beside the video, whole or from a sample, for a percent time frozen that you can publish."""
    import secrets
    import threading
    import webbrowser

    from gaitbook.detector.personal import Calibration
    from gaitbook.readers.labels.manifest import is_manifest, manifest_warnings
    from gaitbook.recording import checked_task
    from gaitbook.review.sampling import check_share
    from gaitbook.review.stored import checked_rater
    from gaitbook.web.review.app import create_app
    from gaitbook.web.review.find_results import Asked, to_review
    from gaitbook.web.server import listen

    rater = checked_rater(rater)
    if share is not None:
        check_share(share)
    if calibration:
        Calibration.load(calibration)
    for warning in manifest_warnings(path) if is_manifest(path) else []:
        print(warning)
    asked = Asked(out, options, task and checked_task(task), calibration)
    listed = to_review(path, video, asked)
    session = _open_session(listed, rater, share)

    token = secrets.token_urlsafe(24)
    try:
        server = listen(create_app(session, token), "127.0.0.1", port, tls=None)
    except GaitbookError:
        raise GaitbookError(f"Port {port} is in use, or not allowed. Give another --port, or none.") from None
    link = f"http://127.0.0.1:{server.bind_addr[1]}/#{token}"
    session.start()
    try:
        with contextlib.suppress(KeyboardInterrupt):
            print(f"Score at {link}\nEach change is saved at once. Ctrl+C stops the server.", flush=True)
            if not no_browser:
                # Some browsers return only when they are closed.
                threading.Thread(target=webbrowser.open, args=[link], daemon=True).start()
            server.serve()
    finally:
        try:
            print("\nWriting the labels and reports.", flush=True)
            server.stop()
            session.stop()
        except KeyboardInterrupt:
            print(_CUT_SHORT, file=sys.stderr)
            raise
    _print_results(session)
