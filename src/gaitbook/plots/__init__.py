"""Figures, in one style."""

import lazy_loader

# What notebooks import, by its module. Each is loaded on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "adapting": ["by_labelled_patients", "percent_frozen"],
        "cohorts": ["freezing", "like_a_freeze", "walking_against_freezing"],
        "freezes": ["agreement", "called_region", "intervals", "learning_curves"],
        "importance": ["ranked"],
        "ranking": ["by_laboratory"],
        "results": ["around_freezes", "by_day", "by_hour", "calendar"],
        "scores": ["by_person", "comparison", "confusions", "headline", "roc_and_precision", "save_roc"],
        "signals": ["shade", "spectra", "trace", "traces"],
        "style": ["BLUE", "FREEZE", "GREY", "ORANGE", "PROTOCOLS", "figure", "legend_above", "log_axis"],
    },
)
