"""A recording in, results out."""

import lazy_loader

# What notebooks import, by its module. Each is loaded on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "adaptation": ["adapt_to", "scores_of"],
        "comparison": ["LABELS", "compare"],
        "diary": ["Diary", "make_diary"],
        "drawing": ["one_line", "spelt", "zoomable_timeline"],
        "example": ["example_recording"],
        "home_walking": ["LENGTHS"],
        "trust": ["OF_THE_SHIPPED_FILES", "WHAT_A_TASK_COUNTS", "counts_table", "tested_table"],
        "personalising": ["labelled_cells", "personalise"],
        "result": ["load_result"],
        "reviewed": ["reviews_of"],
    },
)
