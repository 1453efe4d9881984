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
  tdcsfog: {explore: explore_tdcsfog}
  gaitpdb: {explore: explore_gaitpdb}

wisdm:
  release: "2019" # or v1.1, the release that the activity paper used

mpower: # comes from Synapse when there is a token, which never goes in this file; see docs/cohorts.md
  people: 300 # a random sample; null fetches everyone, which is tens of thousands of files

sensor_height_m: 0.95 # of the lower back, for step lengths in cohorts that do not give it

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

freeze_rule: # Bächlin's thresholds, which every study uses for the freeze index
  min_index: 1.5
  min_power_g2: 0.00145 # his 2^11.5, as a mean square in g²

freeze_index:
  windows: {window: 256, step: 32, frozen_share: 0.5} # samples at 64 Hz
  sensor: {site: thigh, axis: y} # x is forward, y vertical and z lateral; the SVMs use all three
  tolerance_s: 2 # at a freeze's edges, for the lenient scores
  published_folds: 5
  person_folds: 10
  models: # each runs on four sets of axes; max_train: null trains on every window, as the paper did
    linear: {estimator: svm, settings: {kernel: linear}, max_train: 3000}
    rbf: {estimator: svm, settings: {kernel: rbf}, max_train: 3000}
    linear_balanced: {estimator: svm, settings: {kernel: linear, balanced: true}, max_train: 3000}
    rbf_balanced: {estimator: svm, settings: {kernel: rbf, balanced: true}, max_train: 3000}

freeze_networks:
  windows: {site: thigh, window: 256, step: 32, frozen_share: 0.5}
  test_share: 0.2 # of shuffled windows, in the published protocol
  person_folds: 4
  models: # max_train: null trains on every window, as the paper did; it gives no sizes of networks
    raw_svm: {input: raw, estimator: svm, max_train: 3000}
    raw_forest: {input: raw, estimator: random_forest, settings: {trees: 50}, max_train: 3000}
    raw_knn: {input: raw, estimator: knn}
    raw_logistic: {input: raw, estimator: logistic, max_train: 6000}
    raw_mlp_1_small: {input: raw, estimator: network, settings: {hidden: [16], epochs: 10}}
    raw_mlp_1: {input: raw, estimator: network, settings: {hidden: [128], epochs: 10}}
    raw_mlp_2: {input: raw, estimator: network, settings: {hidden: [64, 32], epochs: 10}}
    raw_mlp_3: {input: raw, estimator: network, settings: {hidden: [64, 32, 16], epochs: 10}}
    raw_mlp_4: {input: raw, estimator: network, settings: {hidden: [64, 32, 16, 8], epochs: 10}}
    raw_cnn: {input: raw, estimator: network, settings: {filters: [16, 32], hidden: [32], epochs: 10}}
    raw_automl: {input: raw, estimator: automl, settings: {trials: 9}, max_train: 3000}
    indices_svm_rbf: {input: indices, estimator: svm, max_train: 6000}
    indices_svm_linear: {input: indices, estimator: svm, settings: {kernel: linear}, max_train: 6000}
    indices_forest: {input: indices, estimator: random_forest, settings: {trees: 50}}
    indices_knn: {input: indices, estimator: knn}
    indices_logistic: {input: indices, estimator: logistic}
    indices_mlp:
      input: indices
      estimator: network
      settings: {hidden: [16, 8], activation: swish, learning_rate: 0.01, epochs: 10, batch: 512}
    image_cnn: {input: image, estimator: network, settings: {filters: [16, 32], hidden: [128], epochs: 20}}
    scalogram_cnn: {input: scalogram, estimator: network, settings: {filters: [16, 32], hidden: [32], epochs: 5}}
  sweeps: # on the three indices, one setting at a time
    - estimator: knn
      grid: {neighbours: [1, 3, 5, 9, 15, 31]}
    - estimator: network
      settings: {hidden: [16, 8], activation: swish, learning_rate: 0.01, epochs: 10, batch: 512}
      grid:
        activation: [relu, swish, tanh, sigmoid]
        learning_rate: [0.001, 0.01, 0.02, 0.1]
        optimiser: [adam, sgd, rmsprop, adagrad]
  ladder:
    steps: [4, 32, 256] # of the shuffled rungs
    gap_s: 4 # between a test block and the nearest training window

gait: # which measures tell freezing from walking
  window_s: 4
  clear_s: 5 # ordinary walking is at least this far from any freeze
  least_motion_g: 0.08 # a stiller window is not walking
  most_windows: 40 # of each kind from each patient

diagnosis: # runs on gaitpdb and on mPower
  features:
    record_s: 10
    upright_only: false # true drops mPower records in which the phone lay the wrong way; the paper kept them
  testing: {test_share: 0.2, search_folds: 10, person_folds: 5}
  checks:
    model: random_forest # is rerun for age, shuffled diagnoses and sub-studies
    within_years: 2 # between the two people of a matched pair
  models: # `grid` lists the settings that the search tries
    logistic: {estimator: logistic, grid: {c: [0.01, 0.1, 1]}}
    decision_tree: {estimator: decision_tree, settings: {min_split: 10, min_leaf: 10}, grid: {depth: [3, 6, 14]}}
    knn: {estimator: knn, settings: {weights: distance}, grid: {neighbours: [5, 25], distance: [manhattan, euclidean]}}
    svc: {estimator: svm, grid: {kernel: [linear, rbf], c: [0.1, 1]}}
    network: {estimator: network, settings: {hidden: [40, 21, 9], dropout: 0.25, epochs: 30, batch: 64}}
    random_forest: {estimator: random_forest, settings: {trees: 100}}

medication:
  features: {sampling_rate_hz: 32, cutoff_hz: 15, filter_order: 4, window_s: 10}
  testing: {test_share: 0.3, person_folds: 5}
  models:
    random_forest: {estimator: random_forest, settings: {trees: 500, depth: 8, min_split: 8, min_leaf: 10}}
    svm: {estimator: svm, settings: {kernel: rbf, c: 1}}
    knn: {estimator: knn, settings: {neighbours: 50}}
    naive_bayes: {estimator: naive_bayes}
  paired: # which of one person's two walks was off; these measures exist at every site
    measures: [cadence_spm, stride_time_cv, stride_regularity, intensity_g]
    c: 1
