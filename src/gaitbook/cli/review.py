"""`gaitbook review`."""

import contextlib
import os
import shlex
import signal
import socket
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gaitbook.cli import options as flags
from gaitbook.errors import GaitbookError
from gaitbook.names import some_of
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


def _open_session(listed: list["Listed"], rater: str, share: float | None, doubtful: float | None) -> "ReviewSession":
    from gaitbook.batch.folders import stored_summary
    from gaitbook.review.stored import sample_file
    from gaitbook.web.review.all_recordings import ReviewSession
    from gaitbook.web.review.find_results import to_learn_from
    from gaitbook.web.review.one_recording import RecordingReview
    from gaitbook.web.review.teaching import starting_marks

    worn = []
    for one in listed:
        summary = stored_summary(one.folder)
        if summary and not summary["worn_s"]:
            print(f"{one.folder.name} was not worn at any time, and is left out.")
        else:
            worn.append(one)
    if not worn:
        raise GaitbookError("There is no worn time to score.")

    if doubtful and share is None:
        if unsampled := [one.folder.name for one in worn if not sample_file(one.folder).exists()]:
            raise GaitbookError(
                f"--doubtful goes on from a random sample, and none has been drawn of {some_of(unsampled)}. "
                "Give --share 0.1 too."
            )
        # The sample stays as large as it is.
        share = 0
    first_marks, sentence = starting_marks(to_learn_from(worn, rater), rater) if share is None else ({}, "")
    if sentence:
        print(sentence)
    reviews = []
    for one in tracked(worn, len(worn), "Opening") if len(worn) >= _MANY else worn:
        reviews.append(RecordingReview(one, rater, share, first_marks.get(one.folder.resolve())))
    return ReviewSession(reviews, _write_report, doubtful or 0)


def _begin_the_rounds(session: "ReviewSession") -> None:
    from gaitbook.completion.model import TooLittle

    if not session.rounds or not session.is_done:
        return
    print("The model is learning from your marks.", flush=True)
    try:
        if not session.rounds.learn():
            print("You have scored that share of doubtful clips. For more, give a larger one or press D on the page.")
    except TooLittle as error:
        print(error)


def _check_port(port: int) -> None:
    """Before anything is drawn, since a sample cannot shrink again."""
    try:
        socket.create_server(("127.0.0.1", port)).close()
    except OSError:
        raise GaitbookError(f"Port {port} is in use, or not allowed. Give another --port, or none.") from None


def _stop_in_silence(*_: object) -> None:
    """The terminal has been closed. That ends the review as Ctrl+C does, but printing would now fail."""
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    nowhere = os.open(os.devnull, os.O_WRONLY)
    for stream in (sys.stdout, sys.stderr):
        os.dup2(nowhere, stream.fileno())
    signal.raise_signal(signal.SIGTERM)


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
    if not session.is_done:
        print("The same command goes on from here.")
    elif session.rounds:
        print("`gaitbook study` fills in the time that you did not score, and lists every freeze.")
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
    doubtful: Annotated[
        float | None,
        typer.Option(
            metavar="0.2", help="After the sample, score this share more, where a model of your marks is least sure."
        ),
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
    from gaitbook.recording import checked_task
    from gaitbook.review.sampling import check_share
    from gaitbook.review.stored import checked_rater
    from gaitbook.web.review.app import create_app
    from gaitbook.web.review.find_results import Asked, to_review
    from gaitbook.web.server import listen

    rater = checked_rater(rater)
    for given in (share, doubtful):
        if given is not None:
            check_share(given)
    _check_port(port)
    if calibration:
        Calibration.load(calibration)
    asked = Asked(out, options, task and checked_task(task), calibration)
    listed = to_review(path, video, asked)
    session = _open_session(listed, rater, share, doubtful)
    if doubtful:
        _begin_the_rounds(session)

    token = secrets.token_urlsafe(24)
    server = listen(create_app(session, token), "127.0.0.1", port, tls=None)
    # Windows has no such signal, and `nohup` has asked for it to be ignored.
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) == signal.SIG_DFL:
        signal.signal(signal.SIGHUP, _stop_in_silence)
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
