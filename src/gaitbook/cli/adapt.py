"""Commands that fit the detector to a user's labels: `adapt` and `personalize`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gaitbook.cli import options as flags
from gaitbook.errors import GaitbookError
from gaitbook.progress import tracked

if TYPE_CHECKING:
    from gaitbook.readers.options import Options

Out = Annotated[Path, typer.Option(metavar="FILE", help="The calibration to write.")]
EvenIfWorse = Annotated[bool, typer.Option("--even-if-worse", help="Write it though its check finds it worse.")]
_NOT_WRITTEN = "No calibration was written, since the detector does better without it. --even-if-worse writes it."


def adapt(
    manifest: Annotated[Path, typer.Argument(help="A CSV with file, person, site and labels for a few patients.")],
    out: Out = Path("calibration.json"),
    task: flags.Task = None,
    no_report: Annotated[bool, typer.Option("--no-report", help="Write no page beside the calibration.")] = False,
    tier: flags.Tier = None,
    label_column: flags.LabelColumn = None,
    label_offset: flags.LabelOffset = None,
    label_rate: flags.LabelRate = None,
    even_if_worse: EvenIfWorse = False,
) -> None:
    """Fit the detector to your laboratory, for `analyze --calibration`."""
    from gaitbook.adaptation import adapt_to, check_new
    from gaitbook.detector.adapting import FIGURES
    from gaitbook.files import write_text
    from gaitbook.pipeline.user_reports import adaptation_page
    from gaitbook.readers.labels.label_file import Labelling
    from gaitbook.readers.labels.listed_files import read_manifest
    from gaitbook.readers.labels.manifest import count_labelled
    from gaitbook.recording import checked_task

    if task is not None:
        task = checked_task(task)
    check_new(out)
    page = out.with_suffix(".html")
    if page == out:
        raise GaitbookError(f"--out names the calibration, and not its page. Give it {out.with_suffix('.json')}.")
    if not no_report:
        check_new(page)

    labelling = Labelling(tier, label_column, label_offset, label_rate)
    labelled, unlabelled = count_labelled(manifest, labelling)
    recordings = tracked(read_manifest(manifest, only_labelled=True, labelling=labelling), labelled, "Reading")
    made = adapt_to(recordings, task, lambda people: tracked(people, len(people), "Leaving patients out"))
    html = None if no_report else adaptation_page(made)
    is_written = even_if_worse or not made.is_worse
    if is_written:
        made.save(out)
    else:
        # Its usual name stays free for a better try.
        page = out.with_name(f"{out.stem}_not_written.html")
    if html:
        write_text(page, html)

    print(made.scores.rename(FIGURES).to_string(float_format="{:.2f}".format, na_rep="-"))
    print(f"\n{made.verdict}")
    if unlabelled:
        print(f"Lines of the manifest that name no labels were left out: {unlabelled}.")
    for warning in made.warnings:
        print(warning)
    wrote = f"Wrote {out}, fitted on all the labels. Use it with: gaitbook analyze --calibration {out}"
    print(wrote if is_written else _NOT_WRITTEN)
    if html:
        print(page)


@flags.with_reading_flags
def personalize(
    recording: Annotated[Path, typer.Argument(help="A recording of one patient.")],
    labels: Annotated[
        Path | None, typer.Argument(help="Every freeze in it: a CSV with start_s and end_s, or a file from ELAN.")
    ] = None,
    out: Out = Path("calibration.json"),
    *,
    options: "Options",
    task: flags.Task = None,
    tier: flags.Tier = None,
    label_column: flags.LabelColumn = None,
    label_offset: flags.LabelOffset = None,
    label_rate: flags.LabelRate = None,
    even_if_worse: EvenIfWorse = False,
) -> None:
    """Fit the detector to one patient, for `analyze --calibration`."""
    from gaitbook.adaptation import adapt_to, check_new
    from gaitbook.analysis.analyze import reading_warnings
    from gaitbook.readers.labels.label_file import Labelling
    from gaitbook.readers.labels.marking import read_labelled

    if bool(labels) == bool(label_column):
        raise GaitbookError("Give either a file of labels after the recording, or --label-column.")
    if label_column and (tier or label_offset or label_rate):
        raise GaitbookError("--tier, --label-offset and --label-rate are for a file of labels, and not a column.")
    check_new(out)
    labelled = read_labelled(recording, options, labels, Labelling(tier, label_column, label_offset, label_rate))
    for warning in reading_warnings(labelled):
        print(warning)
    made = adapt_to([labelled], task, personal=True)
    held_back = made.scores.loc[["sensitivity", "specificity", "f1"]]
    print(f"{held_back.round(2).to_string()}\n\n{made.verdict}")
    if made.is_worse and not even_if_worse:
        print(_NOT_WRITTEN)
        return
    made.save(out)
    print(f"Wrote {out}, fitted on all the labels.")
