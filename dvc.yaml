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
        - src/gaitbook/plots/scores.py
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
        - src/gaitbook/plots/scores.py
        - src/gaitbook/plots/style.py
      outs:
        - reports/freeze_tsfresh/train_${key}.html: {cache: false}
        - data/models/freeze_tsfresh/${key}
  freeze_tsfresh_evaluate:
    cmd: gaitbook stage notebooks/freeze_tsfresh/evaluate.ipynb
    params:
      - freeze_tsfresh.models
    deps:
      - notebooks/freeze_tsfresh/evaluate.ipynb
      - notebooks/freeze_tsfresh/paper.csv
      - data/interim/daphnet
      - data/models/freeze_tsfresh
      - src/gaitbook/evaluation/metrics.py
      - src/gaitbook/evaluation/predictions.py
      - src/gaitbook/evaluation/scoreboard.py
      - src/gaitbook/evaluation/splits.py
      - src/gaitbook/plots/scores.py
      - src/gaitbook/plots/style.py
    outs:
      - reports/freeze_tsfresh/evaluate.html: {cache: false}
      - reports/freeze_tsfresh/scores.csv: {cache: false}
    metrics:
      - reports/metrics/freeze_tsfresh.json: {cache: false}

  # The scoreboard and the front page
  index:
    cmd: gaitbook stage notebooks/index.ipynb
    deps:
      - notebooks/index.ipynb
      - notebooks/headlines.csv
      - data/interim
      - reports/activity/scores.csv
      - reports/freeze_tsfresh/scores.csv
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
