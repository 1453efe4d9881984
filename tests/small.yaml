# What the pipeline test changes in params.yaml, so that every stage runs in seconds and offline.
data.mirror: ../mirror
data.download: false
data.stand_in: {people: 5, minutes: 1}
activity.folds: 2
activity.models:
  xgboost_15: {features: paper_15, estimator: xgboost, settings: {trees: 5}}
  unoriented: {features: unoriented_100, estimator: xgboost, settings: {trees: 5}}
freeze_tsfresh.features.step: 100
freeze_tsfresh.training.person_folds: 2
freeze_tsfresh.training.published_folds: 2
freeze_tsfresh.models:
  adaboost: {estimator: boosted_forests, settings: {rounds: 2, trees: 5}}
freeze_index.published_folds: 2
freeze_index.person_folds: 2
freeze_index.models:
  rbf: {estimator: svm, max_train: 300}
freeze_networks.person_folds: 2
freeze_networks.models:
  raw_automl: {input: raw, estimator: automl, settings: {trials: 2}}
  image_cnn: {input: image, estimator: network, settings: {filters: [4], hidden: [4], epochs: 2}, seeds: 2}
freeze_networks.sweeps:
  - {estimator: knn, grid: {neighbours: [1, 3]}}
freeze_networks.ladder: {steps: [32], gap_s: 1, folds: 2}
diagnosis.testing: {test_share: 0.3, search_folds: 2, person_folds: 2}
diagnosis.checks: {model: logistic, within_years: 10}
diagnosis.models:
  logistic: {estimator: logistic, grid: {c: [0.1, 1]}}
medication.models:
  random_forest: {estimator: random_forest, settings: {trees: 5}}
detector.altered_copies: 1
detector.folds: 3
detector.trees: {cells: 1000, trees: 5, depth: 2}
detector.network: {steps: 20, width: 4}
detector.shipped_seeds: 2
detector.activity: {cells: 1000, trees: 3, depth: 2}
detector.ingredient_seeds: 1
detector.adapting: {patients: [1, 3], minutes: 1, draws: 2}
detector.decision.daily_gates_s: [10]
detector.decision.gates_s: [null, 0]
detector.personal_minutes: [0.2]
review: {draws: 10, shares: [0.5], wanted_width_points: 10}
freeze_ranking.testing: {person_folds: 2, leave_one_out_up_to: 0, max_train: 300}
freeze_ranking.papers.freeze_networks: [image_cnn]
freeze_ranking.baselines:
  band_trees: {estimator: band_trees, settings: {trees: 3}}
