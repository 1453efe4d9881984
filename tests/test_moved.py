"""Old addresses lead to today's code."""

import importlib

import pytest

from gaitbook import features, protocols
from gaitbook.moved import MOVED


@pytest.mark.parametrize("old", MOVED)
def test_each_entry_leads_somewhere(old):
    module = importlib.import_module(f"gaitbook.{old}")
    if isinstance(MOVED[old], str):
        assert module is importlib.import_module(f"gaitbook.{MOVED[old]}")
        return
    for entry in MOVED[old]:
        old_name, renames, new_name = entry.partition("=")
        if renames:
            assert getattr(module, old_name).__name__ == new_name
        else:
            home = importlib.import_module(f"gaitbook.{entry}")
            own = [name for name, value in vars(home).items() if getattr(value, "__module__", "") == home.__name__]
            own = [name for name in own if not name.startswith("_")]
            assert own and all(getattr(module, name) is getattr(home, name) for name in own)


def test_an_old_import_leaves_the_new_one_as_it_was():
    from gaitbook.evaluation import splits
    from gaitbook.features.freeze_index import freeze_index

    everything = {}
    exec("from gaitbook.reports.display import *", everything)
    assert {"say", "table", "progress"} <= set(everything)
    assert splits.by_person is protocols.by_person and freeze_index is features.index_and_power


@pytest.mark.parametrize(
    "line",
    [
        "import gaitbook.reports.gone",
        "import gaitbook.detector.training.gone",
        "from gaitbook.evaluation.grid import gone",
    ],
)
def test_what_never_existed_is_still_an_import_error(line):
    with pytest.raises(ImportError, match="gone"):
        exec(line)
