"""What params.yaml may hold, a module for each study. Every stage checks the whole file before it starts.

params.yaml itself says what each value means.
"""

from gaitbook.reports.params.activity import Activity, ActivityModel, ActivityWindows
from gaitbook.reports.params.common import (
    Count,
    Folds,
    FreezeWindows,
    GridModel,
    Name,
    Positive,
    Share,
    Site,
    Testing,
    ThinnedModel,
)
from gaitbook.reports.params.data import CohortEntry, Data, Mpower, OwnCohort, StandIn, Wisdm
from gaitbook.reports.params.detector import Deciding, Detector, TemporalNetwork, Trees
from gaitbook.reports.params.diagnosis import Diagnosis, DiagnosisChecks, DiagnosisFeatures, DiagnosisTesting
from gaitbook.reports.params.freeze_index import FreezeIndex, FreezeRule, IndexWindows, Sensor
from gaitbook.reports.params.freeze_networks import FreezeNetworks, Ladder, NetworkModel, NetworkWindows
from gaitbook.reports.params.freeze_tsfresh import FreezeTsfresh, TsfreshFeatures, TsfreshTraining
from gaitbook.reports.params.gait import Gait
from gaitbook.reports.params.loading import Params, find_root, load_params
from gaitbook.reports.params.medication import Medication, MedicationFeatures, Paired

__all__ = [
    "Activity",
    "ActivityModel",
    "ActivityWindows",
    "CohortEntry",
    "Count",
    "Data",
    "Deciding",
    "Detector",
    "Diagnosis",
    "DiagnosisChecks",
    "DiagnosisFeatures",
    "DiagnosisTesting",
    "Folds",
    "FreezeIndex",
    "FreezeNetworks",
    "FreezeRule",
    "FreezeTsfresh",
    "FreezeWindows",
    "Gait",
    "GridModel",
    "IndexWindows",
    "Ladder",
    "Medication",
    "MedicationFeatures",
    "Mpower",
    "Name",
    "NetworkModel",
    "NetworkWindows",
    "OwnCohort",
    "Paired",
    "Params",
    "Positive",
    "Sensor",
    "Share",
    "Site",
    "StandIn",
    "TemporalNetwork",
    "Testing",
    "ThinnedModel",
    "Trees",
    "TsfreshFeatures",
    "TsfreshTraining",
    "Wisdm",
    "find_root",
    "load_params",
]
