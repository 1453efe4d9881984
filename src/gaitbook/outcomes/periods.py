"""In which period of a crossover each recording was made, from a column of periods or of sequences."""

import pandas as pd

from gaitbook.errors import GaitbookError
from gaitbook.names import some_of
from gaitbook.outcomes.levels import in_order_of_time, levels_in, may_be_time
from gaitbook.readers.files.columns import words

_OF_AN_ORDER = {"sequence", "seq", "order"}
_OF_SOMETHING_ELSE = {"test", "task", "trial"}


def _filled(cells: pd.DataFrame, column: str, compare: str) -> pd.DataFrame:
    """The lines that have both, as `person`, `condition` and `value`."""
    own = pd.DataFrame({"person": cells.person, "condition": cells[compare], "value": cells[column]})
    return own[(own.condition != "") & (own.value != "")]


def _is_a_sequence(own: pd.DataFrame) -> bool:
    return bool((own.groupby("person").value.nunique() == 1).all())


def _parts_the_conditions(own: pd.DataFrame) -> bool:
    """Whether no person has one value in two conditions."""
    return bool((own.groupby(["person", "value"]).condition.nunique() == 1).all())


def is_a_period(cells: pd.DataFrame, column: str, compare: str) -> bool:
    """Whether a column says in which order each person had their conditions."""
    own = _filled(cells, column, compare)
    heading = set(words(column).split())
    if own.empty or heading & _OF_SOMETHING_ELSE:
        return False
    if "period" in heading:
        return True
    if heading & _OF_AN_ORDER:
        return _is_a_sequence(own) or _parts_the_conditions(own)
    # A crossover's visits 1 and 2 are its periods.
    has_one_for_each = own.value.nunique() == own.condition.nunique()
    return may_be_time(column, levels_in(own.value)) and has_one_for_each and _parts_the_conditions(own)


def _from_sequences(own: pd.DataFrame, column: str) -> pd.Series:
    sequences = levels_in(own.value)
    conditions = levels_in(own.condition)
    places = {}
    for sequence in sequences:
        found = {condition: f" {words(sequence)} ".find(f" {words(condition)} ") for condition in conditions}
        # Conditions of one letter are run together, as in BCA.
        if sorted(sequence) == sorted(conditions):
            found = {condition: sequence.index(condition) for condition in conditions}
        if min(found.values()) >= 0:
            places[sequence] = sorted(conditions, key=found.__getitem__)
    if len(places) < len(sequences) and len(conditions) == 2 and len(sequences) <= 2:
        # Two sequences of two conditions are each other's reverse, and the model is the same whichever is which.
        places = dict(zip(sequences, [conditions, conditions[::-1]], strict=False))
    if len(places) < len(sequences):
        raise GaitbookError(
            f"The column {column} ({some_of(sequences)}) does not say which condition came when. Add a column `period` "
            f"with 1, 2 and so on, or give --pool {column} if it is not the order of the conditions."
        )
    return pd.Series([places[row.value].index(row.condition) + 1 for row in own.itertuples()], own.index)


def periods_of(cells: pd.DataFrame, column: str, compare: str) -> pd.Series:
    """A name for each line's period, which is empty where its cell in `column` is."""
    own = _filled(cells, column, compare)
    periods = own.value
    in_order = in_order_of_time(levels_in(own.value))
    if _is_a_sequence(own):
        periods = _from_sequences(own, column)
    elif in_order and set(words(column).split()) & _OF_AN_ORDER:
        # An order may count a person's recordings, and a condition's period is then that of its first.
        places = own.value.map(in_order.index)
        first_places = places.groupby([own.person, own.condition]).transform("min")
        if len(in_order) > own.condition.nunique():
            periods = first_places.groupby(own.person).rank(method="dense").astype(int)
    return periods.astype(str).reindex(cells.index, fill_value="")
