"""What params.yaml may hold, a module for each study. Every stage checks the whole file before it starts.

params.yaml itself says what each value means.
"""

from gaitbook.params.activity import Activity, ActivityModel, ActivityWindows
from gaitbook.params.common import (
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
from gaitbook.params.data import CohortEntry, Data, Mpower, OwnCohort, StandIn, Wisdm
from gaitbook.params.detector import Deciding, Detector, TemporalNetwork, Trees
from gaitbook.params.diagnosis import Diagnosis, DiagnosisChecks, DiagnosisFeatures, DiagnosisTesting
from gaitbook.params.freeze_index import FreezeIndex, FreezeRule, IndexWindows, Sensor
from gaitbook.params.freeze_networks import FreezeNetworks, Ladder, NetworkModel, NetworkWindows
from gaitbook.params.freeze_tsfresh import FreezeTsfresh, TsfreshFeatures, TsfreshTraining
from gaitbook.params.gait import Gait
from gaitbook.params.loading import Params, find_root, load_params
from gaitbook.params.medication import Medication, MedicationFeatures, Paired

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
