"""Splits, out-of-fold predictions, metrics and the scoreboard, shared by every study."""

import lazy_loader

# What notebooks import, by its module. Each is loaded on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submodules=["clinical"],
    submod_attrs={
        "adapted": ["what_adapting_does"],
        "clinical": ["METRICS", "clinical_scores", "icc", "totals"],
        "detector_scores": [
            "ALWAYS_FROZEN_PERCENT",
            "COUNTS",
            "as_grid",
            "cohort_scores",
            "detector_people",
            "freezes_kept",
        ],
        "folds": ["in_the_rankings_folds"],
        "freezes": ["score_freezes"],
        "grid": ["forgiving", "on_grid"],
        "laboratories": [
            "COMPARED",
            "LESS",
            "OURS",
            "REFERENCE",
            "detector_as_ranked",
            "differences",
            "laboratory_grid",
            "laboratory_scores",
            "ranked_folders",
            "summary",
            "with_best_threshold",
        ],
        "metrics": [
            "auroc_within_folds",
            "by_protocol",
            "per_person",
            "person_weights",
            "point_metrics",
            "score",
            "with_intervals",
        ],
        "mistakes": ["longest_mistakes"],
        "model_card": ["FIGURES", "TASKS", "model_card", "percent_called"],
        "other_detectors": ["SOURCES", "beside_others"],
        "people": ["mean_over_people", "one_row_each"],
        "predictions": ["ALWAYS_FROZEN", "BASELINE", "LEARNT", "with_baseline", "with_guess", "with_learnt"],
        "scoreboard": ["COLUMNS", "Scoreboard", "TRIVIAL", "for_json"],
    },
)
