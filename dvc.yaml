# The map of the project, in the order in which it runs.
#
# A stage runs one notebook. It leaves the executed notebook in data/notebooks/, and its page in reports/.
# It names the parameters and packages that it uses, so a change reruns only what it can touch.
# One stage comes before all these, from notebooks/data/dvc.yaml: it looks for cohorts that have turned up.
stages:

  # ---- Data: get each cohort, read it into recordings, and describe it
  data_download:
    foreach: ${cohorts}
    do:
      cmd: gaitbook stage notebooks/data/download.ipynb cohort=${key}
      params: [data, wisdm.release]
      deps: [notebooks/data/download.ipynb, data/external, data/sources/cohorts.txt,
        src/gaitbook/cohorts, src/gaitbook/signals, src/gaitbook/recording.py, src/gaitbook/pipeline/sources.py]
      outs:
        - data/raw/${key}
        - data/notebooks/data/download_${key}.ipynb: {cache: false}
  data_download_mpower:
    cmd: gaitbook stage notebooks/data/mpower_download.ipynb
    params: [seed, data, mpower.people]
    deps: [notebooks/data/mpower_download.ipynb, data/external, data/sources/cohorts.txt,
      src/gaitbook/cohorts, src/gaitbook/signals, src/gaitbook/recording.py, src/gaitbook/pipeline/sources.py]
    outs:
      - data/raw/mpower
      - data/notebooks/data/mpower_download.ipynb: {cache: false}
  data_ingest:
    foreach: ${cohorts}
    do:
      cmd: gaitbook stage notebooks/data/ingest.ipynb cohort=${key}
      deps: [notebooks/data/ingest.ipynb, "data/raw/${key}",
        src/gaitbook/cohorts, src/gaitbook/signals, src/gaitbook/recording.py]
      outs:
        - data/interim/${key}
        - data/notebooks/data/ingest_${key}.ipynb: {cache: false}
  data_ingest_mpower:
    cmd: gaitbook stage notebooks/data/ingest.ipynb cohort=mpower
    deps: [notebooks/data/ingest.ipynb, data/raw/mpower,
      src/gaitbook/cohorts, src/gaitbook/signals, src/gaitbook/recording.py]
    outs:
      - data/interim/mpower
      - data/notebooks/data/ingest_mpower.ipynb: {cache: false}
  data_explore:
    foreach: ${cohorts}
    do:
      cmd: gaitbook stage notebooks/data/${item.explore}.ipynb cohort=${key} --page explore_${key}
      deps: ["notebooks/data/${item.explore}.ipynb", "data/interim/${key}",
        src/gaitbook/cohorts, src/gaitbook/features, src/gaitbook/plots, src/gaitbook/signals, src/gaitbook/recording.py]
      outs:
        - data/notebooks/data/explore_${key}.ipynb: {cache: false}
  data_explore_mpower:
    cmd: gaitbook stage notebooks/data/explore_mpower.ipynb
    deps: [notebooks/data/explore_mpower.ipynb, data/interim/mpower,
      src/gaitbook/cohorts, src/gaitbook/features, src/gaitbook/plots, src/gaitbook/signals, src/gaitbook/recording.py]
    outs:
      - data/notebooks/data/explore_mpower.ipynb: {cache: false}

  # ---- Activity from a phone in the pocket (Gyawali et al.)
  activity_features:
    cmd: gaitbook stage notebooks/activity/features.ipynb
    params: [activity.sampling_rate_hz, activity.classes, activity.features]
    deps: [notebooks/activity/features.ipynb, data/interim/wisdm,
      src/gaitbook/features, src/gaitbook/plots, src/gaitbook/signals, src/gaitbook/recording.py]
    outs:
      - data/processed/activity
      - data/notebooks/activity/features.ipynb: {cache: false}
  activity_train:
    foreach: ${activity.models}
    do:
      cmd: gaitbook stage notebooks/activity/train.ipynb model=${key}
      params: [seed, activity.folds, "activity.models.${key}"]
      deps: [notebooks/activity/train.ipynb, data/processed/activity,
        src/gaitbook/evaluation, src/gaitbook/models, src/gaitbook/plots]
      outs:
        - data/models/activity/${key}
        - data/notebooks/activity/train_${key}.ipynb: {cache: false}
  activity_evaluate:
    cmd: gaitbook stage notebooks/activity/evaluate.ipynb
    params: [activity.models]
    deps: [notebooks/activity/evaluate.ipynb, notebooks/activity/paper.csv, data/interim/wisdm, data/models/activity,
      src/gaitbook/evaluation, src/gaitbook/plots]
    outs:
      - reports/activity/scores.csv: {cache: false}
      - data/notebooks/activity/evaluate.ipynb: {cache: false}
    metrics: [reports/metrics/activity.json: {cache: false}]

  # ---- Freezes from tsfresh's features (Gyawali et al.)
  freeze_tsfresh_features:
    cmd: gaitbook stage notebooks/freeze_tsfresh/features.ipynb
    params: [freeze_tsfresh.features]
    deps: [notebooks/freeze_tsfresh/features.ipynb, data/interim/daphnet,
      src/gaitbook/features, src/gaitbook/signals, src/gaitbook/recording.py]
    outs:
      - data/processed/freeze_tsfresh
      - data/notebooks/freeze_tsfresh/features.ipynb: {cache: false}
  freeze_tsfresh_train:
    foreach: ${freeze_tsfresh.models}
    do:
      cmd: gaitbook stage notebooks/freeze_tsfresh/train.ipynb model=${key}
      params: [seed, freeze_tsfresh.training, "freeze_tsfresh.models.${key}"]
      deps: [notebooks/freeze_tsfresh/train.ipynb, data/processed/freeze_tsfresh,
        src/gaitbook/evaluation, src/gaitbook/models, src/gaitbook/plots]
      outs:
        - data/models/freeze_tsfresh/${key}
        - data/notebooks/freeze_tsfresh/train_${key}.ipynb: {cache: false}
  freeze_tsfresh_evaluate:
    cmd: gaitbook stage notebooks/freeze_tsfresh/evaluate.ipynb
    params: [freeze_tsfresh.models, freeze_tsfresh.features.site]
    deps: [notebooks/freeze_tsfresh/evaluate.ipynb, notebooks/freeze_tsfresh/paper.csv, data/interim/daphnet,
      data/models/freeze_tsfresh,
      src/gaitbook/evaluation, src/gaitbook/plots, src/gaitbook/signals, src/gaitbook/recording.py]
    outs:
      - reports/freeze_tsfresh/scores.csv: {cache: false}
      - data/notebooks/freeze_tsfresh/evaluate.ipynb: {cache: false}
    metrics: [reports/metrics/freeze_tsfresh.json: {cache: false}]

  # ---- The freeze index: a rule and SVMs (Nallapuraju et al., after Moore and Bächlin)
  freeze_index_features:
    cmd: gaitbook stage notebooks/freeze_index/features.ipynb
    params: [freeze_index.windows, freeze_rule]
    deps: [notebooks/freeze_index/features.ipynb, data/interim/daphnet, src/gaitbook/cohorts,
      src/gaitbook/evaluation, src/gaitbook/features, src/gaitbook/plots, src/gaitbook/signals, src/gaitbook/recording.py]
    outs:
      - data/processed/freeze_index
      - data/notebooks/freeze_index/features.ipynb: {cache: false}
  freeze_index_train_rule:
    cmd: gaitbook stage notebooks/freeze_index/train_rule.ipynb
    params: [seed, freeze_rule, freeze_index.sensor, freeze_index.person_folds]
    deps: [notebooks/freeze_index/train_rule.ipynb, data/processed/freeze_index,
      src/gaitbook/evaluation, src/gaitbook/models, src/gaitbook/plots]
    outs:
      - data/models/freeze_index/rule
      - data/notebooks/freeze_index/train_rule.ipynb: {cache: false}
  freeze_index_train:
    foreach: ${freeze_index.models}
    do:
      cmd: gaitbook stage notebooks/freeze_index/train.ipynb model=${key}
      params: [seed, freeze_index.sensor.site, freeze_index.published_folds, freeze_index.person_folds,
        "freeze_index.models.${key}"]
      deps: [notebooks/freeze_index/train.ipynb, data/processed/freeze_index,
        src/gaitbook/evaluation, src/gaitbook/models, src/gaitbook/plots, src/gaitbook/signals, src/gaitbook/recording.py]
      outs:
        - data/models/freeze_index/${key}
        - data/notebooks/freeze_index/train_${key}.ipynb: {cache: false}
  freeze_index_evaluate:
    cmd: gaitbook stage notebooks/freeze_index/evaluate.ipynb
    params: [freeze_index.sensor.site, freeze_index.models, freeze_index.tolerance_s]
    deps: [notebooks/freeze_index/evaluate.ipynb, notebooks/freeze_index/paper.csv, data/interim/daphnet,
      data/models/freeze_index,
      src/gaitbook/evaluation, src/gaitbook/plots, src/gaitbook/signals, src/gaitbook/recording.py]
    outs:
      - reports/freeze_index/scores.csv: {cache: false}
      - data/notebooks/freeze_index/evaluate.ipynb: {cache: false}
    metrics: [reports/metrics/freeze_index.json: {cache: false}]

  # ---- Freezes from networks, and where 99.5% can come from (Gupta et al.)
  freeze_networks_features:
    cmd: gaitbook stage notebooks/freeze_networks/features.ipynb
    params: [freeze_networks.windows, freeze_rule.min_power_g2]
    deps: [notebooks/freeze_networks/features.ipynb, data/interim/daphnet,
      src/gaitbook/cohorts, src/gaitbook/features, src/gaitbook/plots, src/gaitbook/signals, src/gaitbook/recording.py]
    outs:
      - data/processed/freeze_networks
      - data/notebooks/freeze_networks/features.ipynb: {cache: false}
  freeze_networks_train:
    foreach: ${freeze_networks.models}
    do:
      cmd: gaitbook stage notebooks/freeze_networks/train.ipynb model=${key}
      params: [seed, freeze_networks.test_share, freeze_networks.person_folds, "freeze_networks.models.${key}"]
      deps: [notebooks/freeze_networks/train.ipynb, data/processed/freeze_networks,
        src/gaitbook/evaluation, src/gaitbook/models, src/gaitbook/plots, src/gaitbook/signals, src/gaitbook/recording.py]
      outs:
        - data/models/freeze_networks/${key}
        - data/notebooks/freeze_networks/train_${key}.ipynb: {cache: false}
  freeze_networks_sweeps:
    cmd: gaitbook stage notebooks/freeze_networks/sweeps.ipynb
    params: [seed, freeze_networks.sweeps, freeze_networks.test_share, freeze_networks.person_folds]
    deps: [notebooks/freeze_networks/sweeps.ipynb, data/processed/freeze_networks,
      src/gaitbook/evaluation, src/gaitbook/models, src/gaitbook/plots]
    outs:
      - data/notebooks/freeze_networks/sweeps.ipynb: {cache: false}
  freeze_networks_ladder:
    cmd: gaitbook stage notebooks/freeze_networks/ladder.ipynb
    params: [seed, freeze_networks.windows, freeze_networks.ladder, freeze_networks.models.image_cnn,
      freeze_networks.test_share]
    deps: [notebooks/freeze_networks/ladder.ipynb, notebooks/freeze_networks/paper.csv, data/interim/daphnet,
      data/models/freeze_networks/image_cnn, src/gaitbook/evaluation, src/gaitbook/features,
      src/gaitbook/models, src/gaitbook/plots, src/gaitbook/signals, src/gaitbook/recording.py]
    outs:
      - data/processed/freeze_networks_ladder.parquet
      - data/notebooks/freeze_networks/ladder.ipynb: {cache: false}
  freeze_networks_evaluate:
    cmd: gaitbook stage notebooks/freeze_networks/evaluate.ipynb
    params: [freeze_networks.models, freeze_networks.windows.site]
    deps: [notebooks/freeze_networks/evaluate.ipynb, notebooks/freeze_networks/paper.csv, data/interim/daphnet,
      data/models/freeze_networks, data/processed/freeze_networks_ladder.parquet,
      src/gaitbook/evaluation, src/gaitbook/plots, src/gaitbook/signals, src/gaitbook/recording.py]
    outs:
      - reports/freeze_networks/scores.csv: {cache: false}
      - data/notebooks/freeze_networks/evaluate.ipynb: {cache: false}
    metrics: [reports/metrics/freeze_networks.json: {cache: false}]

  # ---- Our gait measures: which mark a freeze, and whether they are right
  gait_freezing:
    cmd: gaitbook stage notebooks/gait/freezing.ipynb
    params: [seed, gait, sensor_height_m]
    deps: [notebooks/gait/freezing.ipynb, data/interim/tdcsfog, data/interim/daphnet,
      src/gaitbook/cohorts, src/gaitbook/evaluation, src/gaitbook/features, src/gaitbook/gait,
      src/gaitbook/plots, src/gaitbook/signals, src/gaitbook/recording.py]
    outs:
      - data/processed/gait_freezing.csv
      - data/notebooks/gait/freezing.ipynb: {cache: false}
  gait_evaluate:
    cmd: gaitbook stage notebooks/gait/evaluate.ipynb
    params: [data.mirror]
    deps: [notebooks/gait/evaluate.ipynb, data/interim/gaitpdb, data/interim/daphnet, data/external,
      data/interim/hapt, data/interim/dsads, data/interim/wisdm, data/interim/tdcsfog,
      data/sources/gait_reference.txt, data/processed/gait_freezing.csv,
      src/gaitbook/cohorts, src/gaitbook/evaluation, src/gaitbook/gait, src/gaitbook/plots,
      src/gaitbook/signals, src/gaitbook/recording.py, src/gaitbook/pipeline/sources.py]
    outs:
      - reports/gait/scores.csv: {cache: false}
      - data/notebooks/gait/evaluate.ipynb: {cache: false}
    metrics: [reports/metrics/gait.json: {cache: false}]

  # ---- Diagnosis, on insoles (Pittman et al.)
  diagnosis_features_gaitpdb:
    cmd: gaitbook stage notebooks/diagnosis/features.ipynb cohort=gaitpdb
    params: [diagnosis.features, sensor_height_m]
    deps: [notebooks/diagnosis/features.ipynb, data/interim/gaitpdb,
      src/gaitbook/features, src/gaitbook/gait, src/gaitbook/signals, src/gaitbook/recording.py]
    outs:
      - data/processed/diagnosis/gaitpdb
      - data/notebooks/diagnosis/features_gaitpdb.ipynb: {cache: false}
  diagnosis_train_gaitpdb:
    foreach: ${diagnosis.models}
    do:
      cmd: gaitbook stage notebooks/diagnosis/train.ipynb cohort=gaitpdb model=${key}
      params: [seed, diagnosis.testing, "diagnosis.models.${key}"]
      deps: [notebooks/diagnosis/train.ipynb, data/processed/diagnosis/gaitpdb,
        src/gaitbook/evaluation, src/gaitbook/models, src/gaitbook/plots]
      outs:
        - data/models/diagnosis/gaitpdb/${key}
        - data/notebooks/diagnosis/train_gaitpdb_${key}.ipynb: {cache: false}
  diagnosis_evaluate_gaitpdb:
    cmd: gaitbook stage notebooks/diagnosis/evaluate.ipynb cohort=gaitpdb
    params: [seed, diagnosis.testing, diagnosis.checks, diagnosis.models]
    deps: [notebooks/diagnosis/evaluate.ipynb, notebooks/diagnosis/paper.csv, data/interim/gaitpdb,
      data/processed/diagnosis/gaitpdb, data/models/diagnosis/gaitpdb,
      src/gaitbook/evaluation, src/gaitbook/models, src/gaitbook/plots]
    outs:
      - reports/diagnosis/scores_gaitpdb.csv: {cache: false}
      - data/notebooks/diagnosis/evaluate_gaitpdb.ipynb: {cache: false}
    metrics: [reports/metrics/diagnosis_gaitpdb.json: {cache: false}]

  # ---- Diagnosis, on mPower's phones (Pittman et al.)
  diagnosis_features_mpower:
    cmd: gaitbook stage notebooks/diagnosis/features.ipynb cohort=mpower
    params: [diagnosis.features, sensor_height_m]
    deps: [notebooks/diagnosis/features.ipynb, data/interim/mpower,
      src/gaitbook/features, src/gaitbook/gait, src/gaitbook/signals, src/gaitbook/recording.py]
    outs:
      - data/processed/diagnosis/mpower
      - data/notebooks/diagnosis/features_mpower.ipynb: {cache: false}
  diagnosis_train_mpower:
    foreach: ${diagnosis.models}
    do:
      cmd: gaitbook stage notebooks/diagnosis/train.ipynb cohort=mpower model=${key}
      params: [seed, diagnosis.testing, "diagnosis.models.${key}"]
      deps: [notebooks/diagnosis/train.ipynb, data/processed/diagnosis/mpower,
        src/gaitbook/evaluation, src/gaitbook/models, src/gaitbook/plots]
      outs:
        - data/models/diagnosis/mpower/${key}
        - data/notebooks/diagnosis/train_mpower_${key}.ipynb: {cache: false}
  diagnosis_evaluate_mpower:
    cmd: gaitbook stage notebooks/diagnosis/evaluate.ipynb cohort=mpower
    params: [seed, diagnosis.testing, diagnosis.checks, diagnosis.models]
    deps: [notebooks/diagnosis/evaluate.ipynb, notebooks/diagnosis/paper.csv, data/interim/mpower,
      data/processed/diagnosis/mpower, data/models/diagnosis/mpower,
      src/gaitbook/evaluation, src/gaitbook/models, src/gaitbook/plots]
    outs:
      - reports/diagnosis/scores_mpower.csv: {cache: false}
      - data/notebooks/diagnosis/evaluate_mpower.ipynb: {cache: false}
    metrics: [reports/metrics/diagnosis_mpower.json: {cache: false}]

  # ---- On or off medication (Inje University)
  medication_features:
    cmd: gaitbook stage notebooks/medication/features.ipynb
    params: [medication.features, sensor_height_m]
    deps: [notebooks/medication/features.ipynb, data/interim/tdcsfog,
      src/gaitbook/features, src/gaitbook/gait, src/gaitbook/signals, src/gaitbook/recording.py]
    outs:
      - data/processed/medication
      - data/notebooks/medication/features.ipynb: {cache: false}
  medication_train:
    foreach: ${medication.models}
    do:
      cmd: gaitbook stage notebooks/medication/train.ipynb model=${key}
      params: [seed, medication.testing, "medication.models.${key}"]
      deps: [notebooks/medication/train.ipynb, data/processed/medication,
        src/gaitbook/evaluation, src/gaitbook/models, src/gaitbook/plots]
      outs:
        - data/models/medication/${key}
        - data/notebooks/medication/train_${key}.ipynb: {cache: false}
  medication_evaluate:
    cmd: gaitbook stage notebooks/medication/evaluate.ipynb
    params: [medication.models, medication.paired]
    deps: [notebooks/medication/evaluate.ipynb, notebooks/medication/paper.csv, data/interim/tdcsfog,
      data/processed/medication, data/models/medication, src/gaitbook/evaluation, src/gaitbook/gait,
      src/gaitbook/models, src/gaitbook/plots, src/gaitbook/signals, src/gaitbook/recording.py]
    outs:
      - data/models/medication_paired.json
      - reports/medication/scores.csv: {cache: false}
      - data/notebooks/medication/evaluate.ipynb: {cache: false}
    metrics: [reports/metrics/medication.json: {cache: false}]

  # ---- Cohorts of your own; see docs/own-cohort.md
  yours_ingest:
    foreach: ${yours}
    do:
      cmd: gaitbook stage notebooks/yours/ingest.ipynb cohort=${key}
      params: ["yours.${key}"]
      deps: [notebooks/yours/ingest.ipynb, "${item.folder}", src/gaitbook/cohorts, src/gaitbook/gait,
        src/gaitbook/plots, src/gaitbook/readers, src/gaitbook/signals, src/gaitbook/recording.py]
      outs:
        - data/yours/${key}
        - data/notebooks/yours/ingest_${key}.ipynb: {cache: false}
  yours_evaluate:
    foreach: ${yours}
    do:
      cmd: gaitbook stage notebooks/yours/evaluate.ipynb cohort=${key}
      deps: [notebooks/yours/evaluate.ipynb, "data/yours/${key}", data/sources/shipped_detector.txt,
        src/gaitbook/analysis, src/gaitbook/cohorts, src/gaitbook/detector, src/gaitbook/evaluation,
        src/gaitbook/gait, src/gaitbook/plots, src/gaitbook/review, src/gaitbook/signals, src/gaitbook/recording.py]
      outs:
        - reports/yours/scores/${key}.csv: {cache: false}
        - data/notebooks/yours/evaluate_${key}.ipynb: {cache: false}
      metrics: ["reports/metrics/yours_${key}.json": {cache: false}]

  # ---- Our own detector: train it, choose its thresholds, and test it
  detector_features:
    cmd: gaitbook stage notebooks/detector/features.ipynb
    params: [seed, detector.altered_copies, yours]
    deps: [notebooks/detector/features.ipynb, data/interim/daphnet, data/interim/tdcsfog, data/interim/wisdm,
      data/interim/saopaulo, data/interim/hapt, data/interim/dsads, data/yours,
      src/gaitbook/cohorts, src/gaitbook/detector, src/gaitbook/evaluation, src/gaitbook/features,
      src/gaitbook/gait, src/gaitbook/plots, src/gaitbook/signals, src/gaitbook/recording.py]
    outs:
      - data/processed/detector
      - data/notebooks/detector/features.ipynb: {cache: false}
  detector_train:
    foreach:
      offline-network: {mode: offline, learner: network}
      offline-activity: {mode: offline, learner: activity}
      streaming-trees: {mode: streaming, learner: trees}
      streaming-network: {mode: streaming, learner: network}
      streaming-activity: {mode: streaming, learner: activity}
    do:
      cmd: gaitbook stage notebooks/detector/train.ipynb mode=${item.mode} learner=${item.learner}
      params: [seed, detector.daily_life_share, detector.offline_daily_life_share, detector.folds,
        detector.shipped_seeds, "detector.${item.learner}"]
      deps: [notebooks/detector/train.ipynb, data/processed/detector, src/gaitbook/cohorts, src/gaitbook/detector,
        src/gaitbook/evaluation, src/gaitbook/features, src/gaitbook/gait, src/gaitbook/signals, src/gaitbook/recording.py]
      outs:
        - data/models/detector/${item.mode}_${item.learner}
        - data/notebooks/detector/train_${item.mode}_${item.learner}.ipynb: {cache: false}
  detector_decide:
    cmd: gaitbook stage notebooks/detector/decide.ipynb
    params: [detector.decision, detector.folds, freeze_rule]
    deps: [notebooks/detector/decide.ipynb, data/processed/detector, data/models/detector, src/gaitbook/detector,
      src/gaitbook/cohorts, src/gaitbook/evaluation, src/gaitbook/features, src/gaitbook/gait, src/gaitbook/signals, src/gaitbook/recording.py]
    outs:
      - data/models/detector_decided
      - data/notebooks/detector/decide.ipynb: {cache: false}
  detector_ingredients:
    cmd: gaitbook stage notebooks/detector/ingredients.ipynb
    params: [seed, detector.ingredient_seeds, detector.network, detector.offline_daily_life_share, detector.folds]
    deps: [notebooks/detector/ingredients.ipynb, data/processed/detector, src/gaitbook/cohorts, src/gaitbook/detector,
      src/gaitbook/evaluation, src/gaitbook/features, src/gaitbook/gait, src/gaitbook/signals, src/gaitbook/recording.py]
    outs:
      - data/processed/detector_ingredients.parquet
      - data/notebooks/detector/ingredients.ipynb: {cache: false}
  detector_adapt:
    cmd: gaitbook stage notebooks/detector/adapt.ipynb
    params: [seed, detector.adapting]
    deps: [notebooks/detector/adapt.ipynb, data/processed/detector, data/models/detector_decided,
      src/gaitbook/cohorts, src/gaitbook/detector, src/gaitbook/evaluation, src/gaitbook/features, src/gaitbook/gait,
      src/gaitbook/signals, src/gaitbook/recording.py]
    outs:
      - data/processed/detector_adapted.parquet
      - data/notebooks/detector/adapt.ipynb: {cache: false}
  detector_personalise:
    cmd: gaitbook stage notebooks/detector/personalise.ipynb
    params: [detector.personal_minutes]
    deps: [notebooks/detector/personalise.ipynb, data/processed/detector, data/models/detector_decided,
      src/gaitbook/cohorts, src/gaitbook/detector, src/gaitbook/evaluation, src/gaitbook/features, src/gaitbook/gait,
      src/gaitbook/plots, src/gaitbook/signals, src/gaitbook/recording.py]
    outs:
      - data/processed/detector_personal.csv
      - data/notebooks/detector/personalise.ipynb: {cache: false}
  detector_evaluate:
    cmd: gaitbook stage notebooks/detector/evaluate.ipynb
    deps: [notebooks/detector/evaluate.ipynb, data/processed/detector_adapted.parquet, data/interim/daphnet,
      data/interim/tdcsfog, data/processed/detector, data/models/detector, data/models/detector_decided,
      data/processed/detector_ingredients.parquet, data/processed/detector_personal.csv, src/gaitbook/cohorts,
      src/gaitbook/detector, src/gaitbook/evaluation, src/gaitbook/plots, src/gaitbook/signals, src/gaitbook/recording.py]
    outs:
      - data/models/detector_final
      - reports/detector/scores.csv: {cache: false}
      - data/notebooks/detector/evaluate.ipynb: {cache: false}
    metrics: [reports/metrics/detector.json: {cache: false}]

  # ---- The freeze methods in three laboratories, on the same half seconds
  freeze_ranking_rule:
    cmd: gaitbook stage notebooks/freeze_ranking/index.ipynb model=rule_fixed
    params: [seed, freeze_ranking.testing, freeze_rule, freeze_index.windows, freeze_index.models]
    deps: [notebooks/freeze_ranking/index.ipynb, data/models/freeze_index/rule,
      data/interim/daphnet, data/interim/tdcsfog, data/interim/saopaulo,
      src/gaitbook/evaluation, src/gaitbook/features, src/gaitbook/models, src/gaitbook/plots,
      src/gaitbook/signals, src/gaitbook/recording.py]
    outs:
      - data/models/freeze_ranking/index_rule_fixed
      - data/notebooks/freeze_ranking/index_rule_fixed.ipynb: {cache: false}
  freeze_ranking_index:
    foreach: ${freeze_ranking.papers.freeze_index}
    do:
      cmd: gaitbook stage notebooks/freeze_ranking/index.ipynb model=${item}
      params: [seed, freeze_ranking.testing, freeze_rule, freeze_index.windows, freeze_index.models]
      deps: [notebooks/freeze_ranking/index.ipynb, "data/models/freeze_index/${item}",
        data/interim/daphnet, data/interim/tdcsfog, data/interim/saopaulo,
        src/gaitbook/evaluation, src/gaitbook/features, src/gaitbook/models, src/gaitbook/plots,
        src/gaitbook/signals, src/gaitbook/recording.py]
      outs:
        - data/models/freeze_ranking/index_${item}
        - data/notebooks/freeze_ranking/index_${item}.ipynb: {cache: false}
  freeze_ranking_tsfresh:
    foreach: ${freeze_ranking.papers.freeze_tsfresh}
    do:
      cmd: gaitbook stage notebooks/freeze_ranking/tsfresh.ipynb model=${item}
      params: [seed, freeze_ranking.testing, freeze_tsfresh.features, freeze_tsfresh.training.min_correlation,
        "freeze_tsfresh.models.${item}"]
      deps: [notebooks/freeze_ranking/tsfresh.ipynb, "data/models/freeze_tsfresh/${item}",
        data/interim/daphnet, data/interim/tdcsfog, data/interim/saopaulo,
        src/gaitbook/evaluation, src/gaitbook/features, src/gaitbook/models, src/gaitbook/plots,
        src/gaitbook/signals, src/gaitbook/recording.py]
      outs:
        - data/models/freeze_ranking/tsfresh_${item}
        - data/notebooks/freeze_ranking/tsfresh_${item}.ipynb: {cache: false}
  freeze_ranking_networks:
    foreach: ${freeze_ranking.papers.freeze_networks}
    do:
      cmd: gaitbook stage notebooks/freeze_ranking/networks.ipynb model=${item}
      params: [seed, freeze_ranking.testing, freeze_rule.min_power_g2, freeze_networks.windows,
        "freeze_networks.models.${item}"]
      deps: [notebooks/freeze_ranking/networks.ipynb, "data/models/freeze_networks/${item}",
        data/interim/daphnet, data/interim/tdcsfog, data/interim/saopaulo,
        src/gaitbook/evaluation, src/gaitbook/features, src/gaitbook/models, src/gaitbook/plots,
        src/gaitbook/signals, src/gaitbook/recording.py]
      outs:
        - data/models/freeze_ranking/networks_${item}
        - data/notebooks/freeze_ranking/networks_${item}.ipynb: {cache: false}
  freeze_ranking_own:
    foreach: ${freeze_ranking.methods}
    do:
      cmd: gaitbook stage notebooks/freeze_ranking/own.ipynb method=${key}
      params: [seed, freeze_ranking.testing, "freeze_ranking.methods.${key}"]
      deps: [notebooks/freeze_ranking/own.ipynb, "methods/${key}.py",
        data/interim/daphnet, data/interim/tdcsfog, data/interim/saopaulo,
        src/gaitbook/evaluation, src/gaitbook/features, src/gaitbook/models, src/gaitbook/plots,
        src/gaitbook/signals, src/gaitbook/recording.py]
      outs:
        - data/models/freeze_ranking/own_${key}
        - data/notebooks/freeze_ranking/own_${key}.ipynb: {cache: false}
  freeze_ranking_evaluate:
    cmd: gaitbook stage notebooks/freeze_ranking/evaluate.ipynb
    params: [seed, freeze_ranking.testing, freeze_ranking.papers, freeze_ranking.methods,
      freeze_tsfresh.models, freeze_index.models, freeze_networks.models]
    deps: [notebooks/freeze_ranking/evaluate.ipynb, data/interim/daphnet, data/interim/tdcsfog, data/interim/saopaulo,
      data/models/freeze_tsfresh, data/models/freeze_index, data/models/freeze_networks, data/models/freeze_ranking,
      data/models/detector_decided,
      src/gaitbook/detector, src/gaitbook/evaluation, src/gaitbook/plots, src/gaitbook/signals, src/gaitbook/recording.py]
    outs:
      - reports/freeze_ranking/scores.csv: {cache: false}
      - data/notebooks/freeze_ranking/evaluate.ipynb: {cache: false}
    metrics: [reports/metrics/freeze_ranking.json: {cache: false}]

  # ---- A rater who scores a fifth
  review_evaluate:
    cmd: gaitbook stage notebooks/review/evaluate.ipynb
    params: [seed, review]
    deps: [notebooks/review/evaluate.ipynb, data/processed/detector, data/models/detector_decided,
      src/gaitbook/evaluation, src/gaitbook/plots, src/gaitbook/readers, src/gaitbook/review, src/gaitbook/signals,
      src/gaitbook/recording.py]
    outs:
      - reports/review/scores.csv: {cache: false}
      - data/notebooks/review/evaluate.ipynb: {cache: false}
    metrics: [reports/metrics/review.json: {cache: false}]

  # ---- The microcontroller: the paper's SVM, and whether the C agrees with Python
  device_train:
    cmd: gaitbook stage notebooks/device/train.ipynb
    params: [seed, freeze_index.models.rbf, freeze_index.windows, freeze_rule.min_power_g2]
    deps: [notebooks/device/train.ipynb, data/processed/freeze_index, src/gaitbook/models]
    outs:
      - data/models/device_svm.json
      - data/notebooks/device/train.ipynb: {cache: false}
  device_evaluate:
    cmd: gaitbook stage notebooks/device/evaluate.ipynb
    deps: [notebooks/device/evaluate.ipynb, data/interim/daphnet, data/interim/tdcsfog, data/models/detector_final,
      data/models/device_svm.json, reports/detector/scores.csv, reports/freeze_ranking/scores.csv,
      src/gaitbook/detector, src/gaitbook/device, src/gaitbook/evaluation, src/gaitbook/features, src/gaitbook/plots,
      src/gaitbook/signals, src/gaitbook/recording.py]
    outs:
      - reports/device/scores.csv: {cache: false}
      - data/notebooks/device/evaluate.ipynb: {cache: false}
    metrics: [reports/metrics/device.json: {cache: false}]

  # ---- The scoreboard and the front page
  index:
    cmd: gaitbook stage notebooks/index.ipynb
    deps: [notebooks/index.ipynb, notebooks/headlines.csv, data/interim, reports/activity/scores.csv,
      reports/freeze_tsfresh/scores.csv, reports/freeze_index/scores.csv, reports/freeze_networks/scores.csv,
      reports/gait/scores.csv, reports/diagnosis/scores_gaitpdb.csv, reports/diagnosis/scores_mpower.csv,
      reports/medication/scores.csv, reports/detector/scores.csv, reports/freeze_ranking/scores.csv,
      reports/review/scores.csv, reports/device/scores.csv, reports/yours/scores,
      src/gaitbook/cohorts, src/gaitbook/evaluation, src/gaitbook/plots, src/gaitbook/signals, src/gaitbook/recording.py,
      src/gaitbook/pages/stages.py]
    outs:
      - reports/scoreboard.csv: {cache: false}
      - reports/headline.png: {cache: false}
      - data/notebooks/index.ipynb: {cache: false}

  # ---- Every page again, from its executed notebook: a new template, or a lost page, trains nothing
  pages:
    cmd: [gaitbook pages, gaitbook check]
    deps: [data/notebooks, reports,
      src/gaitbook/pages/templates, src/gaitbook/pages/page.py, src/gaitbook/pages/stages.py,
      src/gaitbook/pages/book.py, src/gaitbook/pages/glossary.py, src/gaitbook/pages/back_matter.py]
