# Everything that the notebooks can be told. `gaitbook check` names a misspelt key or an impossible value.
# After a change, `dvc repro` reruns just the stages that it touches.

seed: 0 # of every split and model

data:
  # A cohort comes from the first that has it: data/external/, the mirror, the publisher, a stand-in.
  mirror: ../shared/data # a folder of archives, or null
  download: true
  fallback: simulate # or `fail`, to stop when a cohort cannot be had
  stand_in:
    people: 8
    minutes: 3 # for each person

# Each is a module in src/gaitbook/cohorts/, with the notebook in notebooks/data/ that explores it.
cohorts:
  daphnet: {explore: explore_daphnet}
  wisdm: {explore: explore_wisdm}

wisdm:
  release: "2019" # or v1.1, the release that the activity paper used

# A model is an `estimator`, which is a module in src/gaitbook/models/, and that module's `settings`.

activity:
  classes: [walking, jogging, sitting, standing]
  sampling_rate_hz: 20
  features: # windows are in samples, and do not overlap
    paper_15: {kind: paper, window: 15}
    paper_50: {kind: paper, window: 50}
    paper_100: {kind: paper, window: 100}
    unoriented_100: {kind: unoriented, window: 100} # ours: the same however the phone lies
  folds: 5
  models: # the paper gives no settings, so these are XGBoost's defaults
    xgboost_15:
      features: paper_15
      estimator: xgboost
      settings: {trees: 100, depth: 6, learning_rate: 0.3}
    xgboost_50:
      features: paper_50
      estimator: xgboost
      settings: {trees: 100, depth: 6, learning_rate: 0.3}
    xgboost_100:
      features: paper_100
      estimator: xgboost
      settings: {trees: 100, depth: 6, learning_rate: 0.3}
    unoriented:
      features: unoriented_100
      estimator: xgboost
      settings: {trees: 100, depth: 6, learning_rate: 0.3}

freeze_tsfresh:
  features:
    site: thigh
    window: 50 # samples at 64 Hz
    step: 50
    frozen_share: 0.4 # a window is frozen when at least this much of it is
    engine: auto # tsfresh-rs where it is installed, else tsfresh, which is about 100 times slower
  training:
    patient: S05 # the one patient of the published protocol
    min_correlation: 0.1
    published_folds: 5 # or leave_one_out, which fits a model for every window and takes hours
    person_folds: 10 # with no more patients than this, each is left out in turn
  models:
    adaboost:
      estimator: boosted_forests
      # The paper gives no settings. Boosting stops early once a forest fits its training windows.
      settings: {rounds: 10, trees: 100}
    xgboost:
      estimator: xgboost
      settings: {trees: 100, depth: 6, learning_rate: 0.3}
