# Every stage runs one notebook and leaves its page. A stage lists the parameters and modules that it
# uses and no others, so a change reruns only what it touches; tests/test_stages.py holds that.
stages:

  # Data
  data_download:
    foreach: ${cohorts}
    do:
      cmd: gaitbook stage notebooks/data/download.ipynb cohort=${key}
      params:
        - data
        - wisdm.release
      deps:
        - notebooks/data/download.ipynb
        - data/external
        - src/gaitbook/cohorts/${key}.py
        - src/gaitbook/cohorts/archives.py
        - src/gaitbook/cohorts/fetch.py
        - src/gaitbook/cohorts/simulation.py
        - src/gaitbook/cohorts/source.py
        - src/gaitbook/cohorts/store.py
        - src/gaitbook/cohorts/tables.py
        - src/gaitbook/recording.py
        - src/gaitbook/reports/sources.py
        - src/gaitbook/signals/clock.py
      outs:
        - reports/data/download_${key}.html: {cache: false}
        - data/raw/${key}
  data_ingest:
    foreach: ${cohorts}
    do:
      cmd: gaitbook stage notebooks/data/ingest.ipynb cohort=${key}
      deps:
        - notebooks/data/ingest.ipynb
        - data/raw/${key}
        - src/gaitbook/cohorts/${key}.py
        - src/gaitbook/cohorts/archives.py
        - src/gaitbook/cohorts/fetch.py
        - src/gaitbook/cohorts/simulation.py
        - src/gaitbook/cohorts/source.py
        - src/gaitbook/cohorts/store.py
        - src/gaitbook/cohorts/tables.py
        - src/gaitbook/recording.py
        - src/gaitbook/signals/clock.py
      outs:
        - reports/data/ingest_${key}.html: {cache: false}
        - data/interim/${key}
  data_explore:
    foreach: ${cohorts}
    do:
      cmd: gaitbook stage notebooks/data/${item.explore}.ipynb cohort=${key} --page explore_${key}
      deps:
        - notebooks/data/${item.explore}.ipynb
        - data/interim/${key}
        - src/gaitbook/cohorts/summaries.py
        - src/gaitbook/features/windows.py
        - src/gaitbook/plots/cohorts.py
        - src/gaitbook/plots/signals.py
        - src/gaitbook/plots/style.py
        - src/gaitbook/recording.py
        - src/gaitbook/signals/clock.py
        - src/gaitbook/signals/windows.py
      outs:
        - reports/data/explore_${key}.html: {cache: false}
  data_download_mpower:
    cmd: gaitbook stage notebooks/data/mpower_download.ipynb
    params:
      - data
      - mpower.people
      - seed
    deps:
      - notebooks/data/mpower_download.ipynb
      - data/external
      - src/gaitbook/cohorts/archives.py
      - src/gaitbook/cohorts/fetch.py
      - src/gaitbook/cohorts/mpower.py
      - src/gaitbook/cohorts/simulation.py
      - src/gaitbook/cohorts/source.py
      - src/gaitbook/cohorts/store.py
      - src/gaitbook/cohorts/synapse.py
      - src/gaitbook/cohorts/tables.py
      - src/gaitbook/recording.py
      - src/gaitbook/reports/sources.py
      - src/gaitbook/signals/clock.py
    outs:
      - reports/data/mpower_download.html: {cache: false}
      - data/raw/mpower
  data_ingest_mpower:
    cmd: gaitbook stage notebooks/data/ingest.ipynb cohort=mpower
    deps:
      - notebooks/data/ingest.ipynb
      - data/raw/mpower
      - src/gaitbook/cohorts/archives.py
      - src/gaitbook/cohorts/fetch.py
      - src/gaitbook/cohorts/mpower.py
      - src/gaitbook/cohorts/simulation.py
      - src/gaitbook/cohorts/source.py
      - src/gaitbook/cohorts/store.py
      - src/gaitbook/cohorts/tables.py
      - src/gaitbook/recording.py
      - src/gaitbook/signals/clock.py
    outs:
      - reports/data/ingest_mpower.html: {cache: false}
      - data/interim/mpower
  data_explore_mpower:
    cmd: gaitbook stage notebooks/data/explore_mpower.ipynb
    deps:
      - notebooks/data/explore_mpower.ipynb
      - data/interim/mpower
      - src/gaitbook/features/windows.py
      - src/gaitbook/plots/signals.py
      - src/gaitbook/plots/style.py
      - src/gaitbook/recording.py
      - src/gaitbook/signals/clock.py
      - src/gaitbook/signals/windows.py
    outs:
      - reports/data/explore_mpower.html: {cache: false}

  # Activity (Gyawali et al.)
  activity_features:
    cmd: gaitbook stage notebooks/activity/features.ipynb
    params:
      - activity.sampling_rate_hz
      - activity.classes
      - activity.features
    deps:
      - notebooks/activity/features.ipynb
      - data/interim/wisdm
      - src/gaitbook/features/statistics.py
      - src/gaitbook/features/unoriented.py
      - src/gaitbook/features/windows.py
      - src/gaitbook/plots/style.py
      - src/gaitbook/recording.py
      - src/gaitbook/signals/clock.py
      - src/gaitbook/signals/windows.py
    outs:
      - reports/activity/features.html: {cache: false}
      - data/processed/activity
  activity_train:
    foreach: ${activity.models}
    do:
      cmd: gaitbook stage notebooks/activity/train.ipynb model=${key}
      params:
        - seed
        - activity.folds
        - activity.models.${key}
      deps:
        - notebooks/activity/train.ipynb
        - data/interim/wisdm
        - data/processed/activity
        - src/gaitbook/evaluation/metrics.py
        - src/gaitbook/evaluation/predictions.py
        - src/gaitbook/evaluation/splits.py
        - src/gaitbook/models/${item.estimator}.py
        - src/gaitbook/models/__init__.py
        - src/gaitbook/plots/importance.py
        - src/gaitbook/plots/style.py
      outs:
        - reports/activity/train_${key}.html: {cache: false}
        - data/models/activity/${key}
  activity_evaluate:
    cmd: gaitbook stage notebooks/activity/evaluate.ipynb
    params:
      - activity.models
    deps:
      - notebooks/activity/evaluate.ipynb
      - notebooks/activity/paper.csv
      - data/interim/wisdm
      - data/models/activity
      - src/gaitbook/evaluation/metrics.py
      - src/gaitbook/evaluation/predictions.py
      - src/gaitbook/evaluation/scoreboard.py
      - src/gaitbook/evaluation/splits.py
      - src/gaitbook/plots/scores.py
      - src/gaitbook/plots/style.py
    outs:
      - reports/activity/evaluate.html: {cache: false}
      - reports/activity/scores.csv: {cache: false}
    metrics:
      - reports/metrics/activity.json: {cache: false}

  # Freezes from tsfresh features (Gyawali et al.)
  freeze_tsfresh_features:
    cmd: gaitbook stage notebooks/freeze_tsfresh/features.ipynb
    params:
      - freeze_tsfresh.features
    deps:
      - notebooks/freeze_tsfresh/features.ipynb
      - data/interim/daphnet
      - src/gaitbook/features/comprehensive.py
      - src/gaitbook/features/windows.py
      - src/gaitbook/recording.py
      - src/gaitbook/signals/clock.py
      - src/gaitbook/signals/windows.py
    outs:
      - reports/freeze_tsfresh/features.html: {cache: false}
      - data/processed/freeze_tsfresh
  freeze_tsfresh_train:
    foreach: ${freeze_tsfresh.models}
    do:
      cmd: gaitbook stage notebooks/freeze_tsfresh/train.ipynb model=${key}
      params:
        - seed
        - freeze_tsfresh.training
        - freeze_tsfresh.models.${key}
      deps:
        - notebooks/freeze_tsfresh/train.ipynb
        - data/interim/daphnet
        - data/processed/freeze_tsfresh
        - src/gaitbook/evaluation/metrics.py
        - src/gaitbook/evaluation/predictions.py
        - src/gaitbook/evaluation/splits.py
        - src/gaitbook/models/${item.estimator}.py
        - src/gaitbook/models/__init__.py
        - src/gaitbook/models/selection.py
        - src/gaitbook/plots/importance.py
        - src/gaitbook/plots/style.py
      outs:
        - reports/freeze_tsfresh/train_${key}.html: {cache: false}
        - data/models/freeze_tsfresh/${key}
  freeze_tsfresh_evaluate:
    cmd: gaitbook stage notebooks/freeze_tsfresh/evaluate.ipynb
    params:
      - freeze_tsfresh.models
      - freeze_tsfresh.features.site
    deps:
      - notebooks/freeze_tsfresh/evaluate.ipynb
      - notebooks/freeze_tsfresh/paper.csv
      - data/interim/daphnet
      - data/models/freeze_tsfresh
      - src/gaitbook/evaluation/clinical.py
      - src/gaitbook/evaluation/freezes.py
      - src/gaitbook/evaluation/grid.py
      - src/gaitbook/evaluation/metrics.py
      - src/gaitbook/evaluation/predictions.py
      - src/gaitbook/evaluation/scoreboard.py
      - src/gaitbook/evaluation/splits.py
      - src/gaitbook/plots/freezes.py
      - src/gaitbook/plots/scores.py
      - src/gaitbook/plots/style.py
      - src/gaitbook/recording.py
      - src/gaitbook/signals/windows.py
    outs:
      - reports/freeze_tsfresh/evaluate.html: {cache: false}
      - reports/freeze_tsfresh/scores.csv: {cache: false}
    metrics:
      - reports/metrics/freeze_tsfresh.json: {cache: false}

  # The freeze index (Nallapuraju et al., after Moore and Bächlin)
  freeze_index_features:
    cmd: gaitbook stage notebooks/freeze_index/features.ipynb
    params:
      - freeze_index.windows
      - freeze_rule
    deps:
      - notebooks/freeze_index/features.ipynb
      - data/interim/daphnet
      - src/gaitbook/cohorts/summaries.py
      - src/gaitbook/evaluation/metrics.py
      - src/gaitbook/features/freeze_index.py
      - src/gaitbook/features/windows.py
      - src/gaitbook/plots/signals.py
      - src/gaitbook/plots/style.py
      - src/gaitbook/recording.py
      - src/gaitbook/signals/clock.py
      - src/gaitbook/signals/windows.py
    outs:
      - reports/freeze_index/features.html: {cache: false}
      - data/processed/freeze_index
  freeze_index_train_rule:
    cmd: gaitbook stage notebooks/freeze_index/train_rule.ipynb
    params:
      - seed
      - freeze_rule
      - freeze_index.sensor
      - freeze_index.person_folds
    deps:
      - notebooks/freeze_index/train_rule.ipynb
      - data/interim/daphnet
      - data/processed/freeze_index
      - src/gaitbook/evaluation/metrics.py
      - src/gaitbook/evaluation/predictions.py
      - src/gaitbook/evaluation/splits.py
      - src/gaitbook/models/freeze_rule.py
    outs:
      - reports/freeze_index/train_rule.html: {cache: false}
      - data/models/freeze_index/rule
  freeze_index_train:
    foreach: ${freeze_index.models}
    do:
      cmd: gaitbook stage notebooks/freeze_index/train.ipynb model=${key}
      params:
        - seed
        - freeze_index.sensor.site
        - freeze_index.models.${key}
        - freeze_index.published_folds
        - freeze_index.person_folds
      deps:
        - notebooks/freeze_index/train.ipynb
        - data/interim/daphnet
        - data/processed/freeze_index
        - src/gaitbook/evaluation/clinical.py
        - src/gaitbook/evaluation/grid.py
        - src/gaitbook/evaluation/metrics.py
        - src/gaitbook/evaluation/predictions.py
        - src/gaitbook/evaluation/splits.py
        - src/gaitbook/models/${item.estimator}.py
        - src/gaitbook/models/__init__.py
        - src/gaitbook/plots/freezes.py
        - src/gaitbook/plots/style.py
        - src/gaitbook/recording.py
        - src/gaitbook/signals/windows.py
      outs:
        - reports/freeze_index/train_${key}.html: {cache: false}
        - data/models/freeze_index/${key}
  freeze_index_evaluate:
    cmd: gaitbook stage notebooks/freeze_index/evaluate.ipynb
    params:
      - freeze_index.sensor.site
      - freeze_index.models
      - freeze_index.tolerance_s
    deps:
      - notebooks/freeze_index/evaluate.ipynb
      - notebooks/freeze_index/paper.csv
      - data/interim/daphnet
      - data/models/freeze_index
      - src/gaitbook/evaluation/clinical.py
      - src/gaitbook/evaluation/freezes.py
      - src/gaitbook/evaluation/grid.py
      - src/gaitbook/evaluation/metrics.py
      - src/gaitbook/evaluation/predictions.py
      - src/gaitbook/evaluation/scoreboard.py
      - src/gaitbook/evaluation/splits.py
      - src/gaitbook/plots/freezes.py
      - src/gaitbook/plots/scores.py
      - src/gaitbook/plots/style.py
      - src/gaitbook/recording.py
      - src/gaitbook/signals/windows.py
    outs:
      - reports/freeze_index/evaluate.html: {cache: false}
      - reports/freeze_index/scores.csv: {cache: false}
    metrics:
      - reports/metrics/freeze_index.json: {cache: false}

  # Freezes from networks (Gupta et al.)
  freeze_networks_features:
    cmd: gaitbook stage notebooks/freeze_networks/features.ipynb
    params:
      - freeze_networks.windows
      - freeze_rule.min_power_g2
    deps:
      - notebooks/freeze_networks/features.ipynb
      - data/interim/daphnet
      - src/gaitbook/features/freeze_index.py
      - src/gaitbook/features/images.py
      - src/gaitbook/features/windows.py
      - src/gaitbook/plots/style.py
      - src/gaitbook/recording.py
      - src/gaitbook/signals/clock.py
      - src/gaitbook/signals/windows.py
    outs:
      - reports/freeze_networks/features.html: {cache: false}
      - data/processed/freeze_networks
  freeze_networks_train:
    foreach: ${freeze_networks.models}
    do:
      cmd: gaitbook stage notebooks/freeze_networks/train.ipynb model=${key}
      params:
        - seed
        - freeze_networks.models.${key}
        - freeze_networks.test_share
        - freeze_networks.person_folds
      deps:
        - notebooks/freeze_networks/train.ipynb
        - data/interim/daphnet
        - data/processed/freeze_networks
        - src/gaitbook/evaluation/clinical.py
        - src/gaitbook/evaluation/grid.py
        - src/gaitbook/evaluation/metrics.py
        - src/gaitbook/evaluation/predictions.py
        - src/gaitbook/evaluation/splits.py
        - src/gaitbook/models/${item.estimator}.py
        - src/gaitbook/models/__init__.py
        - src/gaitbook/models/automl_search.py
        - src/gaitbook/models/network_training.py
        - src/gaitbook/plots/freezes.py
        - src/gaitbook/plots/style.py
        - src/gaitbook/recording.py
        - src/gaitbook/signals/windows.py
      outs:
        - reports/freeze_networks/train_${key}.html: {cache: false}
        - data/models/freeze_networks/${key}
  freeze_networks_sweeps:
    cmd: gaitbook stage notebooks/freeze_networks/sweeps.ipynb
    params:
      - seed
      - freeze_networks.sweeps
      - freeze_networks.test_share
      - freeze_networks.person_folds
    deps:
      - notebooks/freeze_networks/sweeps.ipynb
      - data/interim/daphnet
      - data/processed/freeze_networks
      - src/gaitbook/evaluation/metrics.py
      - src/gaitbook/evaluation/predictions.py
      - src/gaitbook/evaluation/splits.py
      - src/gaitbook/models/__init__.py
      - src/gaitbook/models/knn.py
      - src/gaitbook/models/network.py
      - src/gaitbook/models/network_training.py
      - src/gaitbook/plots/style.py
    outs:
      - reports/freeze_networks/sweeps.html: {cache: false}
  freeze_networks_ladder:
    cmd: gaitbook stage notebooks/freeze_networks/ladder.ipynb
    params:
      - seed
      - freeze_networks.windows
      - freeze_networks.ladder
      - freeze_networks.models.image_cnn
      - freeze_networks.person_folds
      - freeze_networks.test_share
    deps:
      - notebooks/freeze_networks/ladder.ipynb
      - notebooks/freeze_networks/paper.csv
      - data/interim/daphnet
      - data/models/freeze_networks/image_cnn
      - src/gaitbook/evaluation/clinical.py
      - src/gaitbook/evaluation/grid.py
      - src/gaitbook/evaluation/metrics.py
      - src/gaitbook/evaluation/predictions.py
      - src/gaitbook/evaluation/scoreboard.py
      - src/gaitbook/evaluation/splits.py
      - src/gaitbook/features/images.py
      - src/gaitbook/features/windows.py
      - src/gaitbook/models/__init__.py
      - src/gaitbook/models/network.py
      - src/gaitbook/models/network_training.py
      - src/gaitbook/plots/freezes.py
      - src/gaitbook/plots/style.py
      - src/gaitbook/recording.py
      - src/gaitbook/signals/clock.py
      - src/gaitbook/signals/windows.py
    outs:
      - reports/freeze_networks/ladder.html: {cache: false}
      - data/processed/freeze_networks_ladder.parquet
  freeze_networks_evaluate:
    cmd: gaitbook stage notebooks/freeze_networks/evaluate.ipynb
    params:
      - freeze_networks.models
      - freeze_networks.windows.site
    deps:
      - notebooks/freeze_networks/evaluate.ipynb
      - notebooks/freeze_networks/paper.csv
      - data/interim/daphnet
      - data/models/freeze_networks
      - data/processed/freeze_networks_ladder.parquet
      - src/gaitbook/evaluation/clinical.py
      - src/gaitbook/evaluation/freezes.py
      - src/gaitbook/evaluation/grid.py
      - src/gaitbook/evaluation/metrics.py
      - src/gaitbook/evaluation/predictions.py
      - src/gaitbook/evaluation/scoreboard.py
      - src/gaitbook/evaluation/splits.py
      - src/gaitbook/plots/freezes.py
      - src/gaitbook/plots/scores.py
      - src/gaitbook/plots/style.py
      - src/gaitbook/recording.py
      - src/gaitbook/signals/windows.py
    outs:
      - reports/freeze_networks/evaluate.html: {cache: false}
      - reports/freeze_networks/scores.csv: {cache: false}
    metrics:
      - reports/metrics/freeze_networks.json: {cache: false}

  # Gait measures
  gait_freezing:
    cmd: gaitbook stage notebooks/gait/freezing.ipynb
    params:
      - gait
      - sensor_height_m
      - seed
    deps:
      - notebooks/gait/freezing.ipynb
      - data/interim/tdcsfog
      - data/interim/daphnet
      - src/gaitbook/cohorts/summaries.py
      - src/gaitbook/evaluation/metrics.py
      - src/gaitbook/evaluation/people.py
      - src/gaitbook/evaluation/scoreboard.py
      - src/gaitbook/features/freeze_index.py
      - src/gaitbook/features/windows.py
      - src/gaitbook/gait/__init__.py
      - src/gaitbook/gait/measures.py
      - src/gaitbook/gait/recordings.py
      - src/gaitbook/gait/rhythm.py
      - src/gaitbook/plots/style.py
      - src/gaitbook/recording.py
      - src/gaitbook/signals/clock.py
      - src/gaitbook/signals/gravity.py
      - src/gaitbook/signals/windows.py
    outs:
      - reports/gait/freezing.html: {cache: false}
      - data/processed/gait_freezing.csv
  gait_evaluate:
    cmd: gaitbook stage notebooks/gait/evaluate.ipynb
    params:
      - data.mirror
    deps:
      - notebooks/gait/evaluate.ipynb
      - data/interim/gaitpdb
      - data/interim/daphnet
      - data/external
      - data/processed/gait_freezing.csv
      - src/gaitbook/cohorts/archives.py
      - src/gaitbook/cohorts/fetch.py
      - src/gaitbook/cohorts/source.py
      - src/gaitbook/evaluation/metrics.py
      - src/gaitbook/evaluation/people.py
      - src/gaitbook/evaluation/scoreboard.py
      - src/gaitbook/gait/__init__.py
      - src/gaitbook/gait/insoles.py
      - src/gaitbook/gait/measures.py
      - src/gaitbook/gait/recordings.py
      - src/gaitbook/gait/reference.py
      - src/gaitbook/gait/rhythm.py
      - src/gaitbook/plots/style.py
      - src/gaitbook/recording.py
      - src/gaitbook/reports/sources.py
      - src/gaitbook/signals/clock.py
      - src/gaitbook/signals/gravity.py
      - src/gaitbook/signals/windows.py
    outs:
      - reports/gait/evaluate.html: {cache: false}
      - reports/gait/scores.csv: {cache: false}
    metrics:
      - reports/metrics/gait.json: {cache: false}

  # Diagnosis on gaitpdb (Pittman et al.)
  diagnosis_features_gaitpdb:
    cmd: gaitbook stage notebooks/diagnosis/features.ipynb cohort=gaitpdb
    params:
      - diagnosis.features
      - sensor_height_m
    deps:
      - notebooks/diagnosis/features.ipynb
      - data/interim/gaitpdb
      - src/gaitbook/features/diagnosis.py
      - src/gaitbook/features/statistics.py
      - src/gaitbook/gait/__init__.py
      - src/gaitbook/gait/insoles.py
      - src/gaitbook/gait/measures.py
      - src/gaitbook/gait/recordings.py
      - src/gaitbook/gait/rhythm.py
      - src/gaitbook/recording.py
      - src/gaitbook/signals/clock.py
      - src/gaitbook/signals/gravity.py
      - src/gaitbook/signals/windows.py
    outs:
      - reports/diagnosis/features_gaitpdb.html: {cache: false}
      - data/processed/diagnosis/gaitpdb
  diagnosis_train_gaitpdb:
    foreach: ${diagnosis.models}
    do:
      cmd: gaitbook stage notebooks/diagnosis/train.ipynb cohort=gaitpdb model=${key}
      params:
        - seed
        - diagnosis.testing
        - diagnosis.models.${key}
      deps:
        - notebooks/diagnosis/train.ipynb
        - data/interim/gaitpdb
        - data/processed/diagnosis/gaitpdb
        - src/gaitbook/evaluation/metrics.py
        - src/gaitbook/evaluation/predictions.py
        - src/gaitbook/evaluation/splits.py
        - src/gaitbook/models/${item.estimator}.py
        - src/gaitbook/models/__init__.py
        - src/gaitbook/models/network_training.py
        - src/gaitbook/models/tuning.py
        - src/gaitbook/plots/importance.py
        - src/gaitbook/plots/style.py
      outs:
        - reports/diagnosis/train_gaitpdb_${key}.html: {cache: false}
        - data/models/diagnosis/gaitpdb/${key}
  diagnosis_evaluate_gaitpdb:
    cmd: gaitbook stage notebooks/diagnosis/evaluate.ipynb cohort=gaitpdb
    params:
      - seed
      - diagnosis.testing
      - diagnosis.checks
      - diagnosis.models
    deps:
      - notebooks/diagnosis/evaluate.ipynb
      - notebooks/diagnosis/paper.csv
      - data/interim/gaitpdb
      - data/processed/diagnosis/gaitpdb
      - data/models/diagnosis/gaitpdb
      - src/gaitbook/evaluation/metrics.py
      - src/gaitbook/evaluation/people.py
      - src/gaitbook/evaluation/predictions.py
      - src/gaitbook/evaluation/scoreboard.py
      - src/gaitbook/evaluation/splits.py
      - src/gaitbook/models/__init__.py
      - src/gaitbook/models/tuning.py
      - src/gaitbook/plots/scores.py
      - src/gaitbook/plots/style.py
    outs:
      - reports/diagnosis/evaluate_gaitpdb.html: {cache: false}
      - reports/diagnosis/scores_gaitpdb.csv: {cache: false}
    metrics:
      - reports/metrics/diagnosis_gaitpdb.json: {cache: false}

  # Diagnosis on mpower (Pittman et al.)
  diagnosis_features_mpower:
    cmd: gaitbook stage notebooks/diagnosis/features.ipynb cohort=mpower
    params:
      - diagnosis.features
      - sensor_height_m
    deps:
      - notebooks/diagnosis/features.ipynb
      - data/interim/mpower
      - src/gaitbook/features/diagnosis.py
      - src/gaitbook/features/statistics.py
      - src/gaitbook/gait/__init__.py
      - src/gaitbook/gait/insoles.py
      - src/gaitbook/gait/measures.py
      - src/gaitbook/gait/recordings.py
      - src/gaitbook/gait/rhythm.py
      - src/gaitbook/recording.py
      - src/gaitbook/signals/clock.py
      - src/gaitbook/signals/gravity.py
      - src/gaitbook/signals/windows.py
    outs:
      - reports/diagnosis/features_mpower.html: {cache: false}
      - data/processed/diagnosis/mpower
  diagnosis_train_mpower:
    foreach: ${diagnosis.models}
    do:
      cmd: gaitbook stage notebooks/diagnosis/train.ipynb cohort=mpower model=${key}
      params:
        - seed
        - diagnosis.testing
        - diagnosis.models.${key}
      deps:
        - notebooks/diagnosis/train.ipynb
        - data/interim/mpower
        - data/processed/diagnosis/mpower
        - src/gaitbook/evaluation/metrics.py
        - src/gaitbook/evaluation/predictions.py
        - src/gaitbook/evaluation/splits.py
        - src/gaitbook/models/${item.estimator}.py
        - src/gaitbook/models/__init__.py
        - src/gaitbook/models/network_training.py
        - src/gaitbook/models/tuning.py
        - src/gaitbook/plots/importance.py
        - src/gaitbook/plots/style.py
      outs:
        - reports/diagnosis/train_mpower_${key}.html: {cache: false}
        - data/models/diagnosis/mpower/${key}
  diagnosis_evaluate_mpower:
    cmd: gaitbook stage notebooks/diagnosis/evaluate.ipynb cohort=mpower
    params:
      - seed
      - diagnosis.testing
      - diagnosis.checks
      - diagnosis.models
    deps:
      - notebooks/diagnosis/evaluate.ipynb
      - notebooks/diagnosis/paper.csv
      - data/interim/mpower
      - data/processed/diagnosis/mpower
      - data/models/diagnosis/mpower
      - src/gaitbook/evaluation/metrics.py
      - src/gaitbook/evaluation/people.py
      - src/gaitbook/evaluation/predictions.py
      - src/gaitbook/evaluation/scoreboard.py
      - src/gaitbook/evaluation/splits.py
      - src/gaitbook/models/__init__.py
      - src/gaitbook/models/tuning.py
      - src/gaitbook/plots/scores.py
      - src/gaitbook/plots/style.py
    outs:
      - reports/diagnosis/evaluate_mpower.html: {cache: false}
      - reports/diagnosis/scores_mpower.csv: {cache: false}
    metrics:
      - reports/metrics/diagnosis_mpower.json: {cache: false}

  # Medication (Inje University)
  medication_features:
    cmd: gaitbook stage notebooks/medication/features.ipynb
    params:
      - medication.features
      - sensor_height_m
    deps:
      - notebooks/medication/features.ipynb
      - data/interim/tdcsfog
      - src/gaitbook/features/medication.py
      - src/gaitbook/features/statistics.py
      - src/gaitbook/features/windows.py
      - src/gaitbook/gait/__init__.py
      - src/gaitbook/gait/measures.py
      - src/gaitbook/gait/recordings.py
      - src/gaitbook/gait/rhythm.py
      - src/gaitbook/recording.py
      - src/gaitbook/signals/clock.py
      - src/gaitbook/signals/gravity.py
      - src/gaitbook/signals/windows.py
    outs:
      - reports/medication/features.html: {cache: false}
      - data/processed/medication
  medication_train:
    foreach: ${medication.models}
    do:
      cmd: gaitbook stage notebooks/medication/train.ipynb model=${key}
      params:
        - seed
        - medication.testing
        - medication.models.${key}
      deps:
        - notebooks/medication/train.ipynb
        - data/interim/tdcsfog
        - data/processed/medication
        - src/gaitbook/evaluation/metrics.py
        - src/gaitbook/evaluation/predictions.py
        - src/gaitbook/evaluation/splits.py
        - src/gaitbook/models/${item.estimator}.py
        - src/gaitbook/models/__init__.py
        - src/gaitbook/models/tuning.py
      outs:
        - reports/medication/train_${key}.html: {cache: false}
        - data/models/medication/${key}
  medication_evaluate:
    cmd: gaitbook stage notebooks/medication/evaluate.ipynb
    params:
      - medication.models
      - medication.paired
    deps:
      - notebooks/medication/evaluate.ipynb
      - notebooks/medication/paper.csv
      - data/interim/tdcsfog
      - data/processed/medication
      - data/models/medication
      - src/gaitbook/evaluation/metrics.py
      - src/gaitbook/evaluation/people.py
      - src/gaitbook/evaluation/predictions.py
      - src/gaitbook/evaluation/scoreboard.py
      - src/gaitbook/evaluation/splits.py
      - src/gaitbook/gait/__init__.py
      - src/gaitbook/gait/measures.py
      - src/gaitbook/gait/rhythm.py
      - src/gaitbook/models/paired.py
      - src/gaitbook/plots/scores.py
      - src/gaitbook/plots/style.py
      - src/gaitbook/recording.py
      - src/gaitbook/signals/gravity.py
      - src/gaitbook/signals/windows.py
    outs:
      - reports/medication/evaluate.html: {cache: false}
      - reports/medication/scores.csv: {cache: false}
      - data/models/medication_paired.json
    metrics:
      - reports/metrics/medication.json: {cache: false}

  # The detector
  detector_features:
    cmd: gaitbook stage notebooks/detector/features.ipynb
    params:
      - seed
      - detector.altered_copies
      - yours
    deps:
      - notebooks/detector/features.ipynb
      - data/interim/daphnet
      - data/interim/tdcsfog
      - data/interim/wisdm
      - data/yours
      - src/gaitbook/cohorts/source.py
      - src/gaitbook/cohorts/store.py
      - src/gaitbook/detector/context.py
      - src/gaitbook/detector/episodes.py
      - src/gaitbook/detector/model.py
      - src/gaitbook/detector/spectra.py
      - src/gaitbook/detector/training/copies.py
      - src/gaitbook/detector/training/dataset.py
      - src/gaitbook/evaluation/grid.py
      - src/gaitbook/evaluation/metrics.py
      - src/gaitbook/features/freeze_index.py
      - src/gaitbook/gait/__init__.py
      - src/gaitbook/gait/measures.py
      - src/gaitbook/gait/rhythm.py
      - src/gaitbook/plots/importance.py
      - src/gaitbook/plots/style.py
      - src/gaitbook/recording.py
      - src/gaitbook/signals/clock.py
      - src/gaitbook/signals/gravity.py
      - src/gaitbook/signals/live.py
      - src/gaitbook/signals/windows.py
    outs:
      - reports/detector/features.html: {cache: false}
      - data/processed/detector
  detector_train:
    matrix:
      mode: [offline, streaming]
      learner: [trees, network, activity]
    cmd: gaitbook stage notebooks/detector/train.ipynb mode=${item.mode} learner=${item.learner}
    params:
      - seed
      - detector.${item.learner}
      - detector.daily_life_share
      - detector.folds
    deps:
      - notebooks/detector/train.ipynb
      - data/processed/detector
      - src/gaitbook/detector/context.py
      - src/gaitbook/detector/episodes.py
      - src/gaitbook/detector/model.py
      - src/gaitbook/detector/spectra.py
      - src/gaitbook/detector/training/copies.py
      - src/gaitbook/detector/training/dataset.py
      - src/gaitbook/detector/training/network.py
      - src/gaitbook/detector/training/plan.py
      - src/gaitbook/detector/training/trees.py
      - src/gaitbook/evaluation/grid.py
      - src/gaitbook/evaluation/metrics.py
      - src/gaitbook/features/freeze_index.py
      - src/gaitbook/gait/__init__.py
      - src/gaitbook/gait/measures.py
      - src/gaitbook/gait/rhythm.py
      - src/gaitbook/recording.py
      - src/gaitbook/signals/clock.py
      - src/gaitbook/signals/gravity.py
      - src/gaitbook/signals/live.py
      - src/gaitbook/signals/windows.py
    outs:
      - reports/detector/train_${item.mode}_${item.learner}.html: {cache: false}
      - data/models/detector/${item.mode}_${item.learner}
  detector_decide:
    cmd: gaitbook stage notebooks/detector/decide.ipynb
    params:
      - detector.decision
      - freeze_rule
      - detector.folds
    deps:
      - notebooks/detector/decide.ipynb
      - data/processed/detector
      - data/models/detector
      - src/gaitbook/detector/context.py
      - src/gaitbook/detector/episodes.py
      - src/gaitbook/detector/model.py
      - src/gaitbook/detector/spectra.py
      - src/gaitbook/detector/training/copies.py
      - src/gaitbook/detector/training/dataset.py
      - src/gaitbook/detector/training/decide.py
      - src/gaitbook/detector/training/plan.py
      - src/gaitbook/detector/training/scoring.py
      - src/gaitbook/evaluation/clinical.py
      - src/gaitbook/evaluation/grid.py
      - src/gaitbook/evaluation/metrics.py
      - src/gaitbook/evaluation/people.py
      - src/gaitbook/evaluation/scoreboard.py
      - src/gaitbook/features/freeze_index.py
      - src/gaitbook/gait/__init__.py
      - src/gaitbook/gait/measures.py
      - src/gaitbook/gait/rhythm.py
      - src/gaitbook/recording.py
      - src/gaitbook/signals/clock.py
      - src/gaitbook/signals/gravity.py
      - src/gaitbook/signals/live.py
      - src/gaitbook/signals/windows.py
    outs:
      - reports/detector/decide.html: {cache: false}
      - data/models/detector_decided
  detector_ingredients:
    cmd: gaitbook stage notebooks/detector/ingredients.ipynb
    params:
      - seed
      - detector.ingredients
      - detector.daily_life_share
      - detector.folds
    deps:
      - notebooks/detector/ingredients.ipynb
      - data/processed/detector
      - src/gaitbook/detector/context.py
      - src/gaitbook/detector/episodes.py
      - src/gaitbook/detector/model.py
      - src/gaitbook/detector/spectra.py
      - src/gaitbook/detector/training/copies.py
      - src/gaitbook/detector/training/dataset.py
      - src/gaitbook/detector/training/plan.py
      - src/gaitbook/detector/training/trees.py
      - src/gaitbook/evaluation/grid.py
      - src/gaitbook/evaluation/metrics.py
      - src/gaitbook/features/freeze_index.py
      - src/gaitbook/gait/__init__.py
      - src/gaitbook/gait/measures.py
      - src/gaitbook/gait/rhythm.py
      - src/gaitbook/recording.py
      - src/gaitbook/signals/clock.py
      - src/gaitbook/signals/gravity.py
      - src/gaitbook/signals/live.py
      - src/gaitbook/signals/windows.py
    outs:
      - reports/detector/ingredients.html: {cache: false}
      - data/processed/detector_ingredients.parquet
  detector_personalise:
    cmd: gaitbook stage notebooks/detector/personalise.ipynb
    params:
      - detector.personal_minutes
    deps:
      - notebooks/detector/personalise.ipynb
      - data/processed/detector
      - data/models/detector_decided
      - src/gaitbook/detector/context.py
      - src/gaitbook/detector/episodes.py
      - src/gaitbook/detector/model.py
      - src/gaitbook/detector/personal.py
      - src/gaitbook/detector/spectra.py
      - src/gaitbook/detector/training/copies.py
      - src/gaitbook/detector/training/dataset.py
      - src/gaitbook/detector/training/scoring.py
      - src/gaitbook/evaluation/clinical.py
      - src/gaitbook/evaluation/grid.py
      - src/gaitbook/evaluation/metrics.py
      - src/gaitbook/evaluation/people.py
      - src/gaitbook/evaluation/scoreboard.py
      - src/gaitbook/features/freeze_index.py
      - src/gaitbook/gait/__init__.py
      - src/gaitbook/gait/measures.py
      - src/gaitbook/gait/rhythm.py
      - src/gaitbook/plots/style.py
      - src/gaitbook/recording.py
      - src/gaitbook/signals/clock.py
      - src/gaitbook/signals/gravity.py
      - src/gaitbook/signals/live.py
      - src/gaitbook/signals/windows.py
    outs:
      - reports/detector/personalise.html: {cache: false}
      - data/processed/detector_personal.csv
  detector_evaluate:
    cmd: gaitbook stage notebooks/detector/evaluate.ipynb
    deps:
      - notebooks/detector/evaluate.ipynb
      - notebooks/detector/targets.csv
      - data/interim/daphnet
      - data/interim/tdcsfog
      - data/processed/detector
      - data/models/detector_decided
      - data/models/detector
      - data/processed/detector_ingredients.parquet
      - data/processed/detector_personal.csv
      - src/gaitbook/cohorts/source.py
      - src/gaitbook/cohorts/store.py
      - src/gaitbook/detector/context.py
      - src/gaitbook/detector/episodes.py
      - src/gaitbook/detector/model.py
      - src/gaitbook/detector/spectra.py
      - src/gaitbook/detector/training/card.py
      - src/gaitbook/detector/training/scoring.py
      - src/gaitbook/evaluation/clinical.py
      - src/gaitbook/evaluation/grid.py
      - src/gaitbook/evaluation/metrics.py
      - src/gaitbook/evaluation/people.py
      - src/gaitbook/evaluation/scoreboard.py
      - src/gaitbook/plots/freezes.py
      - src/gaitbook/plots/scores.py
      - src/gaitbook/plots/signals.py
      - src/gaitbook/plots/style.py
      - src/gaitbook/recording.py
      - src/gaitbook/signals/gravity.py
      - src/gaitbook/signals/live.py
      - src/gaitbook/signals/windows.py
    outs:
      - reports/detector/evaluate.html: {cache: false}
      - reports/detector/scores.csv: {cache: false}
      - data/models/detector_final
    metrics:
      - reports/metrics/detector.json: {cache: false}

  # All freeze models on one grid
  freeze_ranking_evaluate:
    cmd: gaitbook stage notebooks/freeze_ranking/evaluate.ipynb
    params:
      - freeze_tsfresh.models
      - freeze_index.models
      - freeze_networks.models
      - freeze_index.sensor.site
    deps:
      - notebooks/freeze_ranking/evaluate.ipynb
      - data/interim/daphnet
      - data/models/freeze_tsfresh
      - data/models/freeze_index
      - data/models/freeze_networks
      - data/models/detector_decided
      - src/gaitbook/detector/episodes.py
      - src/gaitbook/detector/training/scoring.py
      - src/gaitbook/evaluation/clinical.py
      - src/gaitbook/evaluation/grid.py
      - src/gaitbook/evaluation/metrics.py
      - src/gaitbook/evaluation/people.py
      - src/gaitbook/evaluation/predictions.py
      - src/gaitbook/evaluation/scoreboard.py
      - src/gaitbook/evaluation/splits.py
      - src/gaitbook/plots/freezes.py
      - src/gaitbook/plots/style.py
      - src/gaitbook/recording.py
      - src/gaitbook/signals/gravity.py
      - src/gaitbook/signals/live.py
      - src/gaitbook/signals/windows.py
    outs:
      - reports/freeze_ranking/evaluate.html: {cache: false}
      - reports/freeze_ranking/scores.csv: {cache: false}
    metrics:
      - reports/metrics/freeze_ranking.json: {cache: false}

  # The microcontroller
  device_train:
    cmd: gaitbook stage notebooks/device/train.ipynb
    params:
      - seed
      - freeze_index.models.rbf
      - freeze_index.windows
      - freeze_rule.min_power_g2
    deps:
      - notebooks/device/train.ipynb
      - data/interim/daphnet
      - data/processed/freeze_index
      - src/gaitbook/models/__init__.py
      - src/gaitbook/models/svm.py
    outs:
      - reports/device/train.html: {cache: false}
      - data/models/device_svm.json
  device_evaluate:
    cmd: gaitbook stage notebooks/device/evaluate.ipynb
    deps:
      - notebooks/device/evaluate.ipynb
      - data/interim/daphnet
      - data/interim/tdcsfog
      - data/models/detector_final
      - data/models/device_svm.json
      - reports/detector/scores.csv
      - reports/freeze_ranking/scores.csv
      - src/gaitbook/detector/context.py
      - src/gaitbook/detector/episodes.py
      - src/gaitbook/detector/model.py
      - src/gaitbook/detector/spectra.py
      - src/gaitbook/device/build.py
      - src/gaitbook/device/c
      - src/gaitbook/device/export.py
      - src/gaitbook/evaluation/scoreboard.py
      - src/gaitbook/features/freeze_index.py
      - src/gaitbook/signals/gravity.py
      - src/gaitbook/signals/live.py
      - src/gaitbook/signals/windows.py
    outs:
      - reports/device/evaluate.html: {cache: false}
      - reports/device/scores.csv: {cache: false}
    metrics:
      - reports/metrics/device.json: {cache: false}

  # Cohorts of your own
  yours_ingest:
    foreach: ${yours}
    do:
      cmd: gaitbook stage notebooks/yours/ingest.ipynb cohort=${key}
      params:
        - yours.${key}
      deps:
        - notebooks/yours/ingest.ipynb
        - ${item.folder}
        - src/gaitbook/cohorts/source.py
        - src/gaitbook/cohorts/store.py
        - src/gaitbook/cohorts/summaries.py
        - src/gaitbook/gait/__init__.py
        - src/gaitbook/gait/measures.py
        - src/gaitbook/gait/recordings.py
        - src/gaitbook/gait/rhythm.py
        - src/gaitbook/plots/cohorts.py
        - src/gaitbook/plots/signals.py
        - src/gaitbook/plots/style.py
        - src/gaitbook/readers/adapters.py
        - src/gaitbook/readers/clock.py
        - src/gaitbook/readers/columns.py
        - src/gaitbook/readers/containers.py
        - src/gaitbook/readers/formats.py
        - src/gaitbook/readers/labels.py
        - src/gaitbook/readers/numbers.py
        - src/gaitbook/readers/reading.py
        - src/gaitbook/readers/table.py
        - src/gaitbook/readers/text.py
        - src/gaitbook/readers/times.py
        - src/gaitbook/readers/units.py
        - src/gaitbook/recording.py
        - src/gaitbook/signals/clock.py
        - src/gaitbook/signals/gravity.py
        - src/gaitbook/signals/windows.py
      outs:
        - reports/yours/ingest_${key}.html: {cache: false}
        - data/yours/${key}
  yours_evaluate:
    foreach: ${yours}
    do:
      cmd: gaitbook stage notebooks/yours/evaluate.ipynb cohort=${key}
      deps:
        - notebooks/yours/evaluate.ipynb
        - data/yours/${key}
        - src/gaitbook/analysis/analyze.py
        - src/gaitbook/analysis/drawing.py
        - src/gaitbook/analysis/personalising.py
        - src/gaitbook/analysis/result.py
        - src/gaitbook/cohorts/source.py
        - src/gaitbook/cohorts/store.py
        - src/gaitbook/detector/context.py
        - src/gaitbook/detector/episodes.py
        - src/gaitbook/detector/model.py
        - src/gaitbook/detector/personal.py
        - src/gaitbook/detector/shipped
        - src/gaitbook/detector/spectra.py
        - src/gaitbook/detector/training/scoring.py
        - src/gaitbook/evaluation/clinical.py
        - src/gaitbook/evaluation/grid.py
        - src/gaitbook/evaluation/metrics.py
        - src/gaitbook/evaluation/people.py
        - src/gaitbook/evaluation/scoreboard.py
        - src/gaitbook/gait/__init__.py
        - src/gaitbook/gait/measures.py
        - src/gaitbook/gait/rhythm.py
        - src/gaitbook/plots/freezes.py
        - src/gaitbook/plots/scores.py
        - src/gaitbook/plots/style.py
        - src/gaitbook/recording.py
        - src/gaitbook/signals/clock.py
        - src/gaitbook/signals/gravity.py
        - src/gaitbook/signals/live.py
        - src/gaitbook/signals/windows.py
      outs:
        - reports/yours/evaluate_${key}.html: {cache: false}
        - reports/yours/scores/${key}.csv: {cache: false}
      metrics:
        - reports/metrics/yours_${key}.json: {cache: false}

  # The scoreboard and the front page
  index:
    cmd: gaitbook stage notebooks/index.ipynb
    deps:
      - notebooks/index.ipynb
      - notebooks/headlines.csv
      - data/interim
      - reports/activity/scores.csv
      - reports/freeze_tsfresh/scores.csv
      - reports/freeze_index/scores.csv
      - reports/freeze_networks/scores.csv
      - reports/gait/scores.csv
      - reports/diagnosis/scores_gaitpdb.csv
      - reports/diagnosis/scores_mpower.csv
      - reports/medication/scores.csv
      - reports/detector/scores.csv
      - reports/freeze_ranking/scores.csv
      - reports/device/scores.csv
      - reports/yours/scores
      - src/gaitbook/evaluation/metrics.py
      - src/gaitbook/evaluation/scoreboard.py
      - src/gaitbook/plots/pipeline.py
      - src/gaitbook/plots/scores.py
      - src/gaitbook/plots/style.py
      - src/gaitbook/reports/pipeline.py
    outs:
      - reports/index.html: {cache: false}
      - reports/scoreboard.csv: {cache: false}
      - reports/headline.png: {cache: false}
