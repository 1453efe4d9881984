"""Training and cross-validating the detector. Nothing here is needed to run it."""

import lazy_loader

# What notebooks import, by its module. Each is loaded on first use.
__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "dataset": [
            "AWKWARD",
            "Dataset",
            "SCORED",
            "SHAKING_WEIGHT",
            "UNKNOWN_ACTIVITY",
            "cell_weights",
            "recording_cells",
        ],
        "decide": ["apply", "choose"],
        "network": ["TURNING", "fit_network", "mean_of_networks"],
        "new_laboratory": ["adapted_draws"],
        "plan": ["nested_scores", "plan_tests", "predict", "shrunk"],
        "recipe": ["HEALTHY_COHORTS", "TURNING_COHORT", "laboratory_heads", "network_columns", "suits_streaming"],
        "tasks": ["apply_task", "choose_tasks"],
        "trees": ["fit_trees"],
    },
)
