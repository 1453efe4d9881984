"""Which annotations are freezes, by what they and their tiers are called."""

import re
import unicodedata
from dataclasses import dataclass, field

from gaitbook.errors import GaitbookError
from gaitbook.readers.files.columns import listed, words
from gaitbook.readers.labels import elan
from gaitbook.readers.labels.elan import Annotation, Tiers

_FREEZING = r"fogs?|freez\w*|frozen|congela\w*|bevriez\w*|gangblockade\w*|enrayage"
_KINDS_OF_FREEZE = r"trembl\w*|shuffl\w*|akine\w*|hesitation"
_NO_FREEZE = re.compile(rf"0( 0+)?|no?|none|false|normal|(no|non|not|pre|post) ?({_FREEZING})\b.*")
_OF_A_FREEZE = re.compile(
    rf"{_FREEZING}|{_KINDS_OF_FREEZE}|\d+|of|gait|episode|event|type|in|on|at|with|while|during|place|forward|complete|"
    r"total|turn\w*|start\w*|initiation|walk\w*|door\w*|dual|task|left|right|mild|moderate|severe"
)
_TRIGGER = re.compile(r"|turn(ing)?|start(ing)?|door(way)?")
_ANOTHER_MATTER = re.compile(r"\b(tasks?|activit\w*|trials?|walk\w*|turn\w*|phases?|conditions?|sync\w*)\b")


@dataclass
class Labels:
    """What a file says, in seconds on its own clock."""

    freezes: list[Annotation]
    scored: list[Annotation] | None = None
    """None where all time was."""
    unscorable: list[Annotation] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """What was chosen for the user, in sentences."""
    other_columns: dict[str, dict[str, str]] = field(default_factory=dict)
    """Those that gave neither times nor freezes: by each heading, the cells by where their rows stand."""
    faults: dict[str, str] = field(default_factory=dict)
    """What is wrong with a row's times, by where it stands. It stops only a recording that uses that row."""
    is_table: bool = False
    has_no_unit: bool = False
    """Whether the times are whole numbers of no stated unit, and so perhaps not seconds."""
    is_ours: bool = False
    """Whether it is an .eaf that gaitbook wrote."""
    video_origin_s: float = 0
    linked_origins_s: dict[str, float] = field(default_factory=dict)
    """As in `Tiers`."""


def is_no_freeze(text: str) -> bool:
    """Whether a text says no, as "0" and "no FOG" do."""
    return bool(_NO_FREEZE.fullmatch(words(text.lower())))


def is_about_freezing(text: str, pattern: str = _FREEZING) -> bool:
    """Whether freezing is named in a text, and not denied."""
    # FoG would be parted at its capital.
    spellings = (words(text), words(text.lower()))
    return any(re.search(rf"\b({pattern})\b", one) for one in spellings) and not is_no_freeze(text)


def is_freezing(name: str) -> bool:
    """Whether a name is freezing and nothing more."""
    return bool(re.fullmatch(rf"({_FREEZING})( of gait)?", words(name.lower())))


def _says_freeze(text: str) -> bool:
    return is_about_freezing(text, f"{_FREEZING}|{_KINDS_OF_FREEZE}")


def _is_plainly_a_freeze(text: str) -> bool:
    """Whether a text names freezing or a kind of it, and has no word that might deny it."""
    spellings = (words(text).split(), words(text.lower()).split())
    return _says_freeze(text) and any(all(map(_OF_A_FREEZE.fullmatch, one)) for one in spellings)


def _may_deny(text: str) -> bool:
    """Whether an unknown word comes first, as in "kein FOG" and "possible FOG"."""
    return not any(_OF_A_FREEZE.fullmatch(words(one).partition(" ")[0]) for one in (text, text.lower()))


def kind_of(text: str) -> str:
    """The kind of freeze that an annotation's text names, in lower case. "FOG", "freeze 3" and "1" name none."""
    without_number = re.sub(r"[\d\s]+$", "", text)
    says_only_yes = without_number.lower() in ("", "1.", "x", "y", "yes", "true")
    return "" if is_freezing(without_number) or says_only_yes else text.lower()


def _texts(annotations: list[Annotation]) -> str:
    return listed(sorted({one.text for one in annotations}))


def _tier_asked_for(tiers: Tiers, wanted: str) -> str | None:
    names = list(tiers.by_name)
    for name in names:
        if name == wanted:
            return name
    for name in names:
        if words(unicodedata.normalize("NFKC", name).lower()) == words(unicodedata.normalize("NFKC", wanted).lower()):
            return name
    # An export by rows has no trace of a tier with nothing on it.
    if not tiers.lists_empty_tiers and is_about_freezing(wanted) and not any(map(is_about_freezing, names)):
        return None
    raise GaitbookError(f"it has no tier '{wanted}'. Give --tier one of {listed(names)}.")


def _tier_of_freezes(tiers: Tiers) -> str:
    names = list(tiers.by_name)
    about_freezing = [name for name in names if is_about_freezing(name)]
    # FOG, beside FOG_type or FOG_trigger.
    bare = [name for name in about_freezing if is_freezing(name)]
    for plain in (about_freezing, bare):
        if len(plain) == 1:
            return plain[0]
    if len(names) == 1:
        has_freezes = any(_says_freeze(one.text) for one in tiers.by_name[names[0]])
        if has_freezes or not _ANOTHER_MATTER.search(words(names[0])):
            return names[0]
    raise GaitbookError(
        f"it is not plain which of its tiers holds the freezes: {listed(names)}. "
        "Name it with --tier, or in a manifest's column `tier`."
    )


def freezes_on(name: str, annotations: list[Annotation], notes: list[str]) -> list[Annotation]:
    """The freezes on a tier, which may also mark what is no freeze, or hold every kind of event."""
    freezes = [one for one in annotations if not is_no_freeze(one.text)]
    plain = [one for one in freezes if _is_plainly_a_freeze(one.text)]
    if any(is_about_freezing(one.text) for one in plain):
        # No list of the words for "no" can be complete, so beside plain ones, other words are no freeze.
        say_yes_or_when = [one for one in freezes if _TRIGGER.fullmatch(kind_of(one.text)) and is_about_freezing(name)]
        freezes = sorted({*plain, *say_yes_or_when})
    elif doubtful := [one for one in freezes if is_about_freezing(one.text) and _may_deny(one.text)]:
        raise GaitbookError(
            f"it is not plain whether {_texts(doubtful)} is a freeze. Write 'FOG' for one, and 'no FOG' for none."
        )
    elif not is_about_freezing(name):
        said = [one for one in freezes if _says_freeze(one.text)]
        if any(is_about_freezing(one.text) for one in said):
            freezes = said
        elif any(kind_of(one.text) and not _says_freeze(one.text) for one in freezes):
            notes.append(f"Its annotations {_texts(freezes)} were all taken for freezes.")
    if 0 < sum(not one.text for one in freezes) < len(freezes):
        notes.append("Its annotations without a text were taken for freezes too.")
    left_out = sorted(set(annotations) - set(freezes))
    if left_out:
        notes.append(f"Its annotations {_texts(left_out)} were not taken for freezes: {len(left_out)}.")
    return freezes


def from_tiers(tiers: Tiers, wanted: str | None) -> Labels:
    """The freezes of the tier that is `wanted`, or else of the one that is plainly about freezing."""
    by_name = tiers.by_name
    labels = Labels([], by_name.get("scored"), by_name.get("unscorable", []), [tiers.note] if tiers.note else [])
    labels.other_columns = dict(tiers.other_columns)
    labels.is_ours = tiers.zero_s is not None
    labels.video_origin_s = tiers.video_origin_s
    labels.linked_origins_s = dict(tiers.linked_origins_s)
    if labels.is_ours and "clips" in by_name:
        labels.scored = [clip for clip in by_name["clips"] if clip.text.lower() != elan.TO_SCORE]
    if not by_name:
        return labels
    name = _tier_asked_for(tiers, wanted) if wanted else _tier_of_freezes(tiers)
    if name is None:
        labels.notes.append(f"It has nothing on a tier '{wanted}', and so no freeze.")
        return labels
    others = [other for other in by_name if other not in (name, "scored", "unscorable", "clips")]
    if others and not wanted:
        labels.notes.append(
            f"The freezes are those of the tier '{name}', and not {listed(others)}. --tier changes that."
        )
    # In a file that gaitbook wrote, the text of a freeze is its kind, in the rater's own words.
    own = [one for one in by_name[name] if not is_no_freeze(one.text)]
    labels.freezes = own if labels.is_ours else freezes_on(name, by_name[name], labels.notes)
    return labels
