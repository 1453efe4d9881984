"""How a model is tested: the splits, fitting by fold, and what is chosen on the training people."""

import lazy_loader

# What notebooks import, by its module. Each is loaded on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "criteria": ["auroc_of"],
        "folds": ["Validation", "as_predictions", "out_of_fold", "validate"],
        "inspection": ["importances", "margins_on_a_grid", "mean_importance"],
        "laboratories": ["RATE_HZ", "SITES", "folds_of", "in_each_laboratory", "like_daphnet"],
        "splits": ["by_person", "by_recording", "by_time_block", "holdout", "shuffled", "thinned", "matched_for_age"],
    },
)
