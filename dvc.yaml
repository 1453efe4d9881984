# The map of the project, in the order in which it runs. docs/pipeline.md says what each kind of stage does.
plots: [reports/plots: {template: notebooks/roc_template.json, x: false_positive_rate, y: sensitivity}]

stages:
  # ---- Data: get each cohort, read it into recordings, and describe it
  # DVC cannot watch a mirror that may not exist, nor a Synapse token, so this stage looks for them in every run.
  data_sources:
    cmd: gaitbook sources
    always_changed: true
    outs: [data/sources/cohorts.txt: &note {cache: false, persist: true}, data/sources/gait_reference.txt: *note,
      data/sources/held_out.txt: *note, data/sources/shipped_detector.txt: *note]
  data_ingest:
    foreach: ${cohorts}
    do:
      cmd: gaitbook stage notebooks/data/ingest.ipynb cohort=${key}
      params: [data, wisdm.release]
      deps: [notebooks/data/ingest.ipynb, data/external, data/sources/cohorts.txt, "src/gaitbook/cohorts/${key}.py",
        src/gaitbook/cohorts/shared, src/gaitbook/recording.py, src/gaitbook/signals]
      outs: ["data/interim/${key}", "data/processed/checksums/${key}.txt", "data/models/cohorts/${key}",
        "data/notebooks/inputs/data/ingest_${key}.ipynb": &uncached {cache: false}]
  data_ingest_mpower:
    cmd: gaitbook stage notebooks/data/ingest.ipynb cohort=mpower
    params: [data, mpower.people, seed]
    deps: [notebooks/data/ingest.ipynb, data/external, data/sources/cohorts.txt, src/gaitbook/cohorts/mpower.py,
      src/gaitbook/cohorts/shared, src/gaitbook/cohorts/synapse.py, src/gaitbook/recording.py, src/gaitbook/signals]
    outs: [data/interim/mpower, data/models/cohorts/mpower, data/notebooks/inputs/data/ingest_mpower.ipynb: *uncached]
  # A stage that takes every cohort with some label depends on one of these lists, and names no cohort.
  data_catalogue:
    cmd: gaitbook stage notebooks/data/catalogue.ipynb
    params: [cohorts]
    deps: [notebooks/data/catalogue.ipynb, data/processed/checksums, src/gaitbook/cohorts/shared,
      src/gaitbook/recording.py]
    outs: [data/processed/cohorts/freezes.json, data/processed/cohorts/activities.json]
  data_evaluate:
    cmd: gaitbook evaluate data
    params: [cohorts]
    deps: [notebooks/data, data/interim, src/gaitbook/cohorts/hapt.py, src/gaitbook/cohorts/shared,
      src/gaitbook/cohorts/summaries.py, src/gaitbook/features, src/gaitbook/names.py, src/gaitbook/pages/display.py,
      src/gaitbook/plots, src/gaitbook/recording.py, src/gaitbook/signals]
    outs: [data/notebooks/data: *uncached]

  # ---- Activity from a phone in the pocket (Gyawali et al.)
  activity_features:
    cmd: gaitbook stage notebooks/activity/features.ipynb
    params: [activity.sampling_rate_hz, activity.classes, activity.features]
    deps: [notebooks/activity/features.ipynb, data/interim/wisdm, src/gaitbook/features, src/gaitbook/names.py,
      src/gaitbook/pages/display.py, src/gaitbook/plots, src/gaitbook/recording.py, src/gaitbook/signals]
    outs: [data/processed/activity, data/notebooks/inputs/activity/features.ipynb: *uncached]
  activity_train:
    foreach: ${activity.models}
    do:
      cmd: gaitbook stage notebooks/activity/train.ipynb model=${key}
      params: [seed, activity.folds, "activity.models.${key}"]
      deps: [notebooks/activity/train.ipynb, data/processed/activity, "src/gaitbook/models/${item.estimator}.py",
        src/gaitbook/models/__init__.py, src/gaitbook/protocols]
      outs: ["data/models/activity/${key}"]
  activity_evaluate:
    cmd: gaitbook evaluate activity
    params: [activity.models]
    deps: [notebooks/activity/evaluate.ipynb, notebooks/model.ipynb, notebooks/activity/paper.csv,
      data/models/cohorts/wisdm, data/models/activity, src/gaitbook/evaluation, src/gaitbook/names.py,
      src/gaitbook/pages/display.py, src/gaitbook/plots, src/gaitbook/protocols, src/gaitbook/signals]
    outs: [data/notebooks/activity: *uncached, reports/activity/scores.csv: *uncached,
      reports/plots/activity.csv: *uncached]
    metrics: [reports/metrics/activity.json: *uncached]

  # ---- Freezes from tsfresh's features (Gyawali et al.)
  freeze_tsfresh_features:
    cmd: gaitbook stage notebooks/freeze_tsfresh/features.ipynb
    params: [freeze_tsfresh.features]
    deps: [notebooks/freeze_tsfresh/features.ipynb, data/interim/daphnet, src/gaitbook/features, src/gaitbook/names.py,
      src/gaitbook/pages/display.py, src/gaitbook/recording.py, src/gaitbook/signals]
    outs: [data/processed/freeze_tsfresh, data/notebooks/inputs/freeze_tsfresh/features.ipynb: *uncached]
  freeze_tsfresh_train:
    foreach: ${freeze_tsfresh.models}
    do:
      cmd: gaitbook stage notebooks/freeze_tsfresh/train.ipynb model=${key}
      params: [seed, freeze_tsfresh.training, "freeze_tsfresh.models.${key}"]
      deps: [notebooks/freeze_tsfresh/train.ipynb, data/processed/freeze_tsfresh,
        "src/gaitbook/models/${item.estimator}.py", src/gaitbook/models/__init__.py, src/gaitbook/models/selection.py,
        src/gaitbook/protocols]
      outs: ["data/models/freeze_tsfresh/${key}"]
  freeze_tsfresh_evaluate:
    cmd: gaitbook evaluate freeze_tsfresh
    params: [freeze_tsfresh.models, freeze_tsfresh.features.site]
    deps: [notebooks/freeze_tsfresh/evaluate.ipynb, notebooks/model.ipynb, notebooks/freeze_tsfresh/paper.csv,
      data/models/cohorts/daphnet, data/models/freeze_tsfresh, src/gaitbook/evaluation, src/gaitbook/names.py,
      src/gaitbook/pages/display.py, src/gaitbook/plots, src/gaitbook/protocols, src/gaitbook/signals]
    outs: [data/notebooks/freeze_tsfresh: *uncached, reports/freeze_tsfresh/scores.csv: *uncached,
      reports/plots/freeze_tsfresh.csv: *uncached]
    metrics: [reports/metrics/freeze_tsfresh.json: *uncached]

  # ---- The freeze index: a rule and SVMs (Nallapuraju et al., after Moore and Bächlin)
  freeze_index_features:
    cmd: gaitbook stage notebooks/freeze_index/features.ipynb
    params: [freeze_index.windows, freeze_rule]
    deps: [notebooks/freeze_index/features.ipynb, data/interim/daphnet, src/gaitbook/cohorts/summaries.py,
      src/gaitbook/evaluation, src/gaitbook/features, src/gaitbook/names.py, src/gaitbook/pages/display.py,
      src/gaitbook/plots, src/gaitbook/recording.py, src/gaitbook/signals]
    outs: [data/processed/freeze_index, data/notebooks/inputs/freeze_index/features.ipynb: *uncached]
  freeze_index_train_rule:
    cmd: gaitbook stage notebooks/freeze_index/train_rule.ipynb
    params: [seed, freeze_rule, freeze_index.sensor, freeze_index.person_folds]
    deps: [notebooks/freeze_index/train_rule.ipynb, data/processed/freeze_index, src/gaitbook/models/freeze_rule.py,
      src/gaitbook/protocols]
    outs: [data/models/freeze_index/rule]
  freeze_index_train:
    foreach: ${freeze_index.models}
    do:
      cmd: gaitbook stage notebooks/freeze_index/train.ipynb model=${key}
      params: [seed, freeze_index.sensor.site, freeze_index.published_folds, freeze_index.person_folds,
        "freeze_index.models.${key}"]
      deps: [notebooks/freeze_index/train.ipynb, data/processed/freeze_index,
        "src/gaitbook/models/${item.estimator}.py", src/gaitbook/models/__init__.py, src/gaitbook/protocols]
      outs: ["data/models/freeze_index/${key}"]
  freeze_index_evaluate:
    cmd: gaitbook evaluate freeze_index
    params: [freeze_index.sensor.site, freeze_index.models, freeze_index.tolerance_s]
    deps: [notebooks/freeze_index/evaluate.ipynb, notebooks/model.ipynb, notebooks/freeze_index/paper.csv,
      data/models/cohorts/daphnet, data/models/freeze_index, src/gaitbook/evaluation, src/gaitbook/names.py,
      src/gaitbook/pages/display.py, src/gaitbook/plots, src/gaitbook/protocols, src/gaitbook/signals]
    outs: [data/notebooks/freeze_index: *uncached, reports/freeze_index/scores.csv: *uncached,
      reports/plots/freeze_index.csv: *uncached]
    metrics: [reports/metrics/freeze_index.json: *uncached]

  # ---- Freezes from networks, and where 99.5% can come from (Gupta et al.)
  freeze_networks_features:
    cmd: gaitbook stage notebooks/freeze_networks/features.ipynb
    params: [freeze_networks.windows, freeze_rule.min_power_g2]
    deps: [notebooks/freeze_networks/features.ipynb, data/interim/daphnet, src/gaitbook/features, src/gaitbook/names.py,
      src/gaitbook/pages/display.py, src/gaitbook/plots, src/gaitbook/recording.py, src/gaitbook/signals]
    outs: [data/processed/freeze_networks, data/notebooks/inputs/freeze_networks/features.ipynb: *uncached]
  freeze_networks_train:
    foreach: ${freeze_networks.models}
    do:
      cmd: gaitbook stage notebooks/freeze_networks/train.ipynb model=${key}
      params: [seed, freeze_networks.person_folds, freeze_networks.test_share, "freeze_networks.models.${key}"]
      deps: [notebooks/freeze_networks/train.ipynb, data/processed/freeze_networks,
        "src/gaitbook/models/${item.estimator}.py", src/gaitbook/models/__init__.py, src/gaitbook/protocols]
      outs: ["data/models/freeze_networks/${key}"]
  # DVC cannot look into a list, so this names the modules of the estimators that params.yaml sweeps.
  freeze_networks_sweeps:
    cmd: gaitbook stage notebooks/freeze_networks/sweeps.ipynb
    params: [seed, freeze_networks.sweeps, freeze_networks.test_share, freeze_networks.person_folds]
    deps: [notebooks/freeze_networks/sweeps.ipynb, data/processed/freeze_networks, src/gaitbook/models/__init__.py,
      src/gaitbook/models/knn.py, src/gaitbook/models/network.py, src/gaitbook/protocols]
    outs: [data/models/freeze_networks_sweeps]
  freeze_networks_ladder:
    cmd: gaitbook stage notebooks/freeze_networks/ladder.ipynb
    params: [seed, freeze_networks.windows, freeze_networks.ladder, freeze_networks.models.image_cnn,
      freeze_networks.test_share]
    deps: [notebooks/freeze_networks/ladder.ipynb, data/interim/daphnet, data/models/freeze_networks/image_cnn,
      src/gaitbook/features, "src/gaitbook/models/${freeze_networks.models.image_cnn.estimator}.py",
      src/gaitbook/models/__init__.py, src/gaitbook/protocols, src/gaitbook/recording.py, src/gaitbook/signals]
    outs: [data/models/freeze_networks_ladder]
  freeze_networks_evaluate:
    cmd: gaitbook evaluate freeze_networks
    params: [freeze_networks.windows.site, freeze_networks.models]
    deps: [notebooks/freeze_networks/evaluate.ipynb, notebooks/model.ipynb, notebooks/freeze_networks/paper.csv,
      data/models/cohorts/daphnet, data/models/freeze_networks, data/models/freeze_networks_ladder,
      data/models/freeze_networks_sweeps, src/gaitbook/evaluation, src/gaitbook/names.py, src/gaitbook/pages/display.py,
      src/gaitbook/plots, src/gaitbook/protocols, src/gaitbook/signals]
    outs: [data/notebooks/freeze_networks: *uncached, reports/freeze_networks/scores.csv: *uncached,
      reports/plots/freeze_networks.csv: *uncached]
    metrics: [reports/metrics/freeze_networks.json: *uncached]

  # ---- Our gait measures: whether they are right, and which mark a freeze
  gait_evaluate:
    cmd: gaitbook evaluate gait
    params: [data.mirror, gait, sensor_height_m, seed]
    deps: [notebooks/gait/evaluate.ipynb, notebooks/gait/freezing.ipynb, data/interim/gaitpdb,
      data/processed/cohorts/freezes.json, data/processed/cohorts/activities.json, data/external,
      data/sources/gait_reference.txt, src/gaitbook/cohorts/hapt.py, src/gaitbook/cohorts/shared,
      src/gaitbook/cohorts/summaries.py, src/gaitbook/evaluation, src/gaitbook/features, src/gaitbook/gait,
      src/gaitbook/names.py, src/gaitbook/pages/display.py, src/gaitbook/plots, src/gaitbook/protocols,
      src/gaitbook/recording.py, src/gaitbook/signals]
    outs: [data/notebooks/gait: *uncached, reports/gait/scores.csv: *uncached,
      reports/gait/scores_freezing.csv: *uncached]
    metrics: [reports/metrics/gait.json: *uncached]

  # ---- Diagnosis, on insoles and on mPower's phones (Pittman et al.)
  diagnosis_features:
    foreach: &diagnosed [gaitpdb, mpower]
    do:
      cmd: gaitbook stage notebooks/diagnosis/features.ipynb cohort=${item}
      params: [diagnosis.features, sensor_height_m]
      deps: [notebooks/diagnosis/features.ipynb, "data/interim/${item}", src/gaitbook/features, src/gaitbook/gait,
        src/gaitbook/names.py, src/gaitbook/pages/display.py, src/gaitbook/recording.py, src/gaitbook/signals]
      outs: ["data/processed/diagnosis/${item}", "data/notebooks/inputs/diagnosis/features_${item}.ipynb": *uncached]
  diagnosis_train_gaitpdb:
    foreach: ${diagnosis.models}
    do:
      cmd: gaitbook stage notebooks/diagnosis/train.ipynb cohort=gaitpdb model=${key}
      params: [seed, diagnosis.testing, "diagnosis.models.${key}"]
      deps: [notebooks/diagnosis/train.ipynb, data/processed/diagnosis/gaitpdb,
        "src/gaitbook/models/${item.estimator}.py", src/gaitbook/models/__init__.py, src/gaitbook/models/tuning.py,
        src/gaitbook/protocols]
      outs: ["data/models/diagnosis/gaitpdb/${key}"]
  diagnosis_train_mpower:
    foreach: ${diagnosis.models}
    do:
      cmd: gaitbook stage notebooks/diagnosis/train.ipynb cohort=mpower model=${key}
      params: [seed, diagnosis.testing, "diagnosis.models.${key}"]
      deps: [notebooks/diagnosis/train.ipynb, data/processed/diagnosis/mpower,
        "src/gaitbook/models/${item.estimator}.py", src/gaitbook/models/__init__.py, src/gaitbook/models/tuning.py,
        src/gaitbook/protocols]
      outs: ["data/models/diagnosis/mpower/${key}"]
  diagnosis_checks:
    foreach: *diagnosed
    do:
      cmd: gaitbook stage notebooks/diagnosis/checks.ipynb cohort=${item}
      params: [seed, diagnosis.testing, diagnosis.checks, "diagnosis.models.${diagnosis.checks.model}"]
      deps: [notebooks/diagnosis/checks.ipynb, "data/processed/diagnosis/${item}",
        "data/models/diagnosis/${item}/${diagnosis.checks.model}", src/gaitbook/models/__init__.py,
        src/gaitbook/models/tuning.py, src/gaitbook/protocols]
      outs: ["data/models/diagnosis_checks/${item}"]
  diagnosis_evaluate:
    cmd: gaitbook evaluate diagnosis
    params: [diagnosis.checks, diagnosis.models]
    deps: [notebooks/diagnosis/evaluate.ipynb, notebooks/model.ipynb, notebooks/diagnosis/paper.csv,
      data/models/diagnosis, data/models/diagnosis_checks, src/gaitbook/evaluation, src/gaitbook/names.py,
      src/gaitbook/pages/display.py, src/gaitbook/plots, src/gaitbook/protocols, src/gaitbook/signals]
    outs: [data/notebooks/diagnosis: *uncached, reports/diagnosis/scores_gaitpdb.csv: *uncached,
      reports/diagnosis/scores_mpower.csv: *uncached, reports/plots/diagnosis_gaitpdb.csv: *uncached,
      reports/plots/diagnosis_mpower.csv: *uncached]
    metrics: [reports/metrics/diagnosis_gaitpdb.json: *uncached, reports/metrics/diagnosis_mpower.json: *uncached]

  # ---- On or off medication ("Parkinson On and Off Detection")
  medication_features:
    cmd: gaitbook stage notebooks/medication/features.ipynb
    params: [medication.features, sensor_height_m]
    deps: [notebooks/medication/features.ipynb, data/interim/tdcsfog, src/gaitbook/features, src/gaitbook/gait,
      src/gaitbook/names.py, src/gaitbook/pages/display.py, src/gaitbook/recording.py, src/gaitbook/signals]
    outs: [data/processed/medication, data/notebooks/inputs/medication/features.ipynb: *uncached]
  medication_train:
    foreach: ${medication.models}
    do:
      cmd: gaitbook stage notebooks/medication/train.ipynb model=${key}
      params: [seed, medication.testing, "medication.models.${key}"]
      deps: [notebooks/medication/train.ipynb, data/processed/medication, "src/gaitbook/models/${item.estimator}.py",
        src/gaitbook/models/__init__.py, src/gaitbook/models/tuning.py, src/gaitbook/protocols]
      outs: ["data/models/medication/${key}"]
  medication_paired:
    cmd: gaitbook stage notebooks/medication/paired.ipynb
    params: [medication.paired]
    deps: [notebooks/medication/paired.ipynb, data/processed/medication, src/gaitbook/gait,
      src/gaitbook/models/paired.py, src/gaitbook/recording.py, src/gaitbook/signals]
    outs: [data/models/medication_paired]
  medication_evaluate:
    cmd: gaitbook evaluate medication
    params: [medication.models]
    deps: [notebooks/medication/evaluate.ipynb, notebooks/model.ipynb, notebooks/medication/paper.csv,
      data/models/medication, data/models/medication_paired, src/gaitbook/evaluation, src/gaitbook/names.py,
      src/gaitbook/pages/display.py, src/gaitbook/plots, src/gaitbook/protocols, src/gaitbook/signals]
    outs: [data/notebooks/medication: *uncached, reports/medication/scores.csv: *uncached,
      reports/plots/medication.csv: *uncached]
    metrics: [reports/metrics/medication.json: *uncached]

  # ---- Cohorts of your own; see docs/own-cohort.md
  yours_ingest:
    foreach: ${yours}
    do:
      cmd: gaitbook stage notebooks/yours/ingest.ipynb cohort=${key}
      params: ["yours.${key}"]
      deps: [notebooks/yours/ingest.ipynb, "${item.folder}", src/gaitbook/cohorts/shared,
        src/gaitbook/cohorts/summaries.py, src/gaitbook/gait, src/gaitbook/names.py, src/gaitbook/pages/display.py,
        src/gaitbook/plots, src/gaitbook/readers, src/gaitbook/recording.py, src/gaitbook/signals]
      outs: ["data/yours/${key}", "data/notebooks/inputs/yours/ingest_${key}.ipynb": *uncached]
  yours_evaluate:
    foreach: ${yours}
    do:
      cmd: gaitbook stage notebooks/yours/evaluate.ipynb cohort=${key}
      deps: [notebooks/yours/evaluate.ipynb, "data/yours/${key}", data/sources/shipped_detector.txt,
        src/gaitbook/analysis, src/gaitbook/cohorts/shared, src/gaitbook/detector, src/gaitbook/evaluation,
        src/gaitbook/gait, src/gaitbook/names.py, src/gaitbook/pages/display.py, src/gaitbook/plots,
        src/gaitbook/protocols, src/gaitbook/recording.py, src/gaitbook/review, src/gaitbook/signals]
      outs: ["reports/yours/scores/${key}.csv": *uncached, "data/notebooks/yours/evaluate_${key}.ipynb": *uncached]
      metrics: ["reports/metrics/yours_${key}.json": *uncached]

  # ---- Our own detector: train it, choose its thresholds, and test it
  detector_features:
    cmd: gaitbook stage notebooks/detector/features.ipynb
    params: [seed, detector.altered_copies, yours]
    deps: [notebooks/detector/features.ipynb, data/processed/cohorts/freezes.json,
      data/processed/cohorts/activities.json, data/yours, src/gaitbook/cohorts/hapt.py, src/gaitbook/cohorts/shared,
      src/gaitbook/detector, src/gaitbook/features, src/gaitbook/gait, src/gaitbook/names.py,
      src/gaitbook/pages/display.py, src/gaitbook/plots, src/gaitbook/protocols, src/gaitbook/recording.py,
      src/gaitbook/signals, src/gaitbook/training]
    outs: [data/processed/detector, data/notebooks/inputs/detector/features.ipynb: *uncached]
  detector_train:
    foreach: {offline-network: {mode: offline, learner: network}, offline-activity: {mode: offline, learner: activity},
      streaming-network: {mode: streaming, learner: network}, streaming-activity: {mode: streaming, learner: activity},
      streaming-trees: {mode: streaming, learner: trees}}
    do:
      cmd: gaitbook stage notebooks/detector/train.ipynb mode=${item.mode} learner=${item.learner}
      params: [seed, "detector.${item.learner}", detector.offline_daily_life_share, detector.daily_life_share,
        detector.folds, detector.shipped_seeds]
      deps: [notebooks/detector/train.ipynb, data/processed/detector, src/gaitbook/cohorts/hapt.py,
        src/gaitbook/cohorts/shared, src/gaitbook/detector, src/gaitbook/features, src/gaitbook/gait,
        src/gaitbook/protocols, src/gaitbook/recording.py, src/gaitbook/signals, src/gaitbook/training]
      outs: ["data/models/detector/${item.mode}_${item.learner}"]
  detector_decide:
    cmd: gaitbook stage notebooks/detector/decide.ipynb
    params: [detector.decision, freeze_rule, detector.folds]
    deps: [notebooks/detector/decide.ipynb, data/processed/detector, data/models/detector, src/gaitbook/cohorts/hapt.py,
      src/gaitbook/cohorts/shared, src/gaitbook/detector, src/gaitbook/features, src/gaitbook/gait,
      src/gaitbook/protocols, src/gaitbook/recording.py, src/gaitbook/signals, src/gaitbook/training]
    outs: [data/models/detector_decided]
  detector_ingredients:
    cmd: gaitbook stage notebooks/detector/ingredients.ipynb
    params: [seed, detector.ingredient_seeds, detector.network, detector.offline_daily_life_share, detector.folds]
    deps: [notebooks/detector/ingredients.ipynb, data/processed/detector, src/gaitbook/detector, src/gaitbook/protocols,
      src/gaitbook/recording.py, src/gaitbook/signals, src/gaitbook/training]
    outs: [data/models/detector_ingredients]
  detector_adapt:
    cmd: gaitbook stage notebooks/detector/adapt.ipynb
    params: [seed, detector.adapting, detector.personal_minutes]
    deps: [notebooks/detector/adapt.ipynb, data/processed/detector, data/models/detector_decided, src/gaitbook/detector,
      src/gaitbook/protocols, src/gaitbook/recording.py, src/gaitbook/signals, src/gaitbook/training]
    outs: [data/models/detector_adapted, data/models/detector_personal]
  detector_evaluate:
    cmd: gaitbook evaluate detector
    params: [freeze_ranking.testing]
    deps: [notebooks/detector/evaluate.ipynb, notebooks/detector/held_out.ipynb, notebooks/detector/learner.ipynb,
      data/models/detector, data/models/detector_decided, data/models/detector_ingredients,
      data/models/detector_adapted, data/models/detector_personal, data/sources/held_out.txt,
      data/sources/shipped_detector.txt, src/gaitbook/analysis, src/gaitbook/cohorts/cache.py,
      src/gaitbook/cohorts/defog.py, src/gaitbook/cohorts/fogstar.py, src/gaitbook/cohorts/shared,
      src/gaitbook/cohorts/stanford.py, src/gaitbook/cohorts/summaries.py, src/gaitbook/datasets.py,
      src/gaitbook/detector, src/gaitbook/evaluation, src/gaitbook/features, src/gaitbook/gait, src/gaitbook/names.py,
      src/gaitbook/pages/display.py, src/gaitbook/plots, src/gaitbook/protocols, src/gaitbook/recording.py,
      src/gaitbook/review, src/gaitbook/signals]
    outs: [data/notebooks/detector: *uncached, reports/detector/scores.csv: *uncached,
      reports/detector/scores_held_out.csv: *uncached, reports/plots/detector.csv: *uncached]
    metrics: [reports/metrics/detector.json: *uncached]

  # ---- The freeze methods in three laboratories, on the same half seconds
  # A paper's model follows a change to its estimator through its predictions in its own study.
  freeze_ranking_rule:
    cmd: gaitbook stage notebooks/freeze_ranking/papers.ipynb study=index model=rule_fixed
    params: [seed, freeze_ranking.testing, freeze_index.windows, freeze_rule.min_power_g2]
    deps: [notebooks/freeze_ranking/papers.ipynb, data/processed/cohorts/freezes.json, src/gaitbook/cohorts/shared,
      src/gaitbook/features, src/gaitbook/freeze_methods, src/gaitbook/models/selection.py, src/gaitbook/protocols,
      src/gaitbook/recording.py, src/gaitbook/signals]
    outs: [data/models/freeze_ranking/index_rule_fixed]
  freeze_ranking_index:
    foreach: ${freeze_ranking.papers.freeze_index}
    do:
      cmd: gaitbook stage notebooks/freeze_ranking/papers.ipynb study=index model=${item}
      params: [seed, freeze_ranking.testing, freeze_index.windows, freeze_rule.min_power_g2,
        "freeze_index.models.${item}"]
      deps: [notebooks/freeze_ranking/papers.ipynb, "data/models/freeze_index/${item}",
        data/processed/cohorts/freezes.json, src/gaitbook/cohorts/shared, src/gaitbook/features,
        src/gaitbook/freeze_methods, src/gaitbook/models/selection.py, src/gaitbook/protocols,
        src/gaitbook/recording.py, src/gaitbook/signals]
      outs: ["data/models/freeze_ranking/index_${item}"]
  freeze_ranking_tsfresh:
    foreach: ${freeze_ranking.papers.freeze_tsfresh}
    do:
      cmd: gaitbook stage notebooks/freeze_ranking/papers.ipynb study=tsfresh model=${item}
      params: [seed, freeze_ranking.testing, freeze_tsfresh.features, freeze_tsfresh.training.min_correlation,
        "freeze_tsfresh.models.${item}"]
      deps: [notebooks/freeze_ranking/papers.ipynb, "data/models/freeze_tsfresh/${item}",
        data/processed/cohorts/freezes.json, src/gaitbook/cohorts/shared, src/gaitbook/features,
        src/gaitbook/freeze_methods, src/gaitbook/models/selection.py, src/gaitbook/protocols,
        src/gaitbook/recording.py, src/gaitbook/signals]
      outs: ["data/models/freeze_ranking/tsfresh_${item}"]
  freeze_ranking_networks:
    foreach: ${freeze_ranking.papers.freeze_networks}
    do:
      cmd: gaitbook stage notebooks/freeze_ranking/papers.ipynb study=networks model=${item}
      params: [seed, freeze_ranking.testing, freeze_networks.windows, freeze_rule.min_power_g2,
        "freeze_networks.models.${item}"]
      deps: [notebooks/freeze_ranking/papers.ipynb, "data/models/freeze_networks/${item}",
        data/processed/cohorts/freezes.json, src/gaitbook/cohorts/shared, src/gaitbook/features,
        src/gaitbook/freeze_methods, src/gaitbook/models/selection.py, src/gaitbook/protocols,
        src/gaitbook/recording.py, src/gaitbook/signals]
      outs: ["data/models/freeze_ranking/networks_${item}"]
  freeze_ranking_baseline:
    foreach: ${freeze_ranking.baselines}
    do:
      cmd: gaitbook stage notebooks/freeze_ranking/windows.ipynb kind=baseline model=${key}
      params: [seed, freeze_ranking.testing, "freeze_ranking.baselines.${key}"]
      deps: [notebooks/freeze_ranking/windows.ipynb, data/processed/cohorts/freezes.json, src/gaitbook/cohorts/shared,
        src/gaitbook/freeze_methods, "src/gaitbook/models/${item.estimator}.py", src/gaitbook/models/__init__.py,
        src/gaitbook/models/own.py, src/gaitbook/protocols, src/gaitbook/recording.py, src/gaitbook/signals]
      outs: ["data/models/freeze_ranking/baseline_${key}"]
  freeze_ranking_own:
    foreach: ${freeze_ranking.methods}
    do:
      cmd: gaitbook stage notebooks/freeze_ranking/windows.ipynb kind=own model=${key}
      params: [seed, freeze_ranking.testing, "freeze_ranking.methods.${key}"]
      deps: [notebooks/freeze_ranking/windows.ipynb, "methods/${key}.py", data/processed/cohorts/freezes.json,
        src/gaitbook/cohorts/shared, src/gaitbook/freeze_methods, src/gaitbook/models/own.py, src/gaitbook/protocols,
        src/gaitbook/recording.py, src/gaitbook/signals]
      outs: ["data/models/freeze_ranking/own_${key}"]
  freeze_ranking_evaluate:
    cmd: gaitbook evaluate freeze_ranking
    params: [freeze_ranking]
    deps: [notebooks/freeze_ranking/evaluate.ipynb, notebooks/model.ipynb, data/models/cohorts, methods,
      data/models/freeze_ranking, data/models/detector_decided, src/gaitbook/cohorts/shared, src/gaitbook/evaluation,
      src/gaitbook/freeze_methods, src/gaitbook/names.py, src/gaitbook/pages/display.py,
      src/gaitbook/pipeline/ranked.py, src/gaitbook/plots, src/gaitbook/protocols, src/gaitbook/recording.py,
      src/gaitbook/signals]
    outs: [data/notebooks/freeze_ranking: *uncached, reports/freeze_ranking/scores.csv: *uncached,
      reports/freeze_ranking/folds.csv: *uncached, reports/plots/freeze_ranking.csv: *uncached]
    metrics: [reports/metrics/freeze_ranking.json: *uncached]

  # ---- A rater who scores a part, and a model that learns from them
  review_train:
    cmd: gaitbook stage notebooks/review/train.ipynb
    params: [seed]
    deps: [notebooks/review/train.ipynb, data/processed/cohorts/freezes.json, data/models/detector_decided,
      src/gaitbook/completion, src/gaitbook/detector, src/gaitbook/recording.py, src/gaitbook/review,
      src/gaitbook/signals]
    outs: [data/models/review_taught]
  review_evaluate:
    cmd: gaitbook evaluate review
    params: [review, seed, medication.models]
    deps: [notebooks/review, data/models/detector_decided, data/models/medication, data/models/review_taught,
      src/gaitbook/evaluation, src/gaitbook/names.py, src/gaitbook/pages/display.py, src/gaitbook/plots,
      src/gaitbook/review, src/gaitbook/signals]
    outs: [data/notebooks/review: *uncached, reports/review/scores.csv: *uncached,
      reports/review/scores_effect.csv: *uncached, reports/review/scores_completed.csv: *uncached]
    metrics: [reports/metrics/review.json: *uncached]

  # ---- The microcontroller: the paper's SVM, and whether the C agrees with Python
  device_train:
    cmd: gaitbook stage notebooks/device/train.ipynb
    params: [seed, freeze_index.models.rbf, freeze_index.windows, freeze_rule.min_power_g2]
    deps: [notebooks/device/train.ipynb, data/processed/freeze_index, data/processed/cohorts/freezes.json,
      data/models/detector_decided, src/gaitbook/detector, src/gaitbook/device, src/gaitbook/features,
      "src/gaitbook/models/${freeze_index.models.rbf.estimator}.py", src/gaitbook/models/__init__.py,
      src/gaitbook/recording.py, src/gaitbook/signals]
    outs: [data/models/device_svm.json, data/models/device_trained, data/models/device_replay]
  device_evaluate:
    cmd: gaitbook evaluate device
    params: [freeze_index.sensor.site]
    deps: [notebooks/device/evaluate.ipynb, data/models/device_trained, data/models/device_replay,
      data/models/cohorts/daphnet, data/models/freeze_index/rbf, reports/detector/scores.csv, src/gaitbook/evaluation,
      src/gaitbook/names.py, src/gaitbook/pages/display.py, src/gaitbook/plots, src/gaitbook/protocols,
      src/gaitbook/signals]
    outs: [data/notebooks/device: *uncached, reports/device/scores.csv: *uncached]
    metrics: [reports/metrics/device.json: *uncached]

  # ---- The end: the files for `gaitbook ship`, the scoreboard and front page, and the predictions for git
  index:
    cmd: [gaitbook stage notebooks/shipping.ipynb, gaitbook stage notebooks/index.ipynb, gaitbook finish]
    params: [cohorts, yours]
    deps: [notebooks, data/notebooks, data/models, reports, src/gaitbook]
