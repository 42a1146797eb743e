"""What the workstation offers to Python programs. Later releases keep every one of these names."""

from workstation.core.errors import InputError, NotReadyError, ProjectError, WorkstationError
from workstation.core.legend import CropClass, Legend
from workstation.core.listing import Listing
from workstation.formats.tables import table_encoding
from workstation.store.records import Acquisition, Designation, Dot, Field
from workstation.workflows.batch.outcomes import BatchOutcome, BatchStatus
from workstation.workflows.batch.running import run_batch
from workstation.workflows.classification.classifying import classify
from workstation.workflows.classification.training import load_signatures
from workstation.workflows.clusters.editing import (
    draw_cluster_dots,
    label_clusters,
    merge_clusters,
    rename_cluster,
    split_cluster,
)
from workstation.workflows.clusters.finding import cluster
from workstation.workflows.clusters.labeling import Cluster
from workstation.workflows.dots import draw_dots, import_dots
from workstation.workflows.estimation.accuracy import MapAccuracy, Rate, accuracy
from workstation.workflows.estimation.estimating import ClassEstimate, Estimate, estimate
from workstation.workflows.estimation.evaluation import Evaluation, Score, evaluate
from workstation.workflows.estimation.trials import compare_grids
from workstation.workflows.exports import export_clusters, export_dots, export_estimate, export_map, export_signatures
from workstation.workflows.extension.extending import extend
from workstation.workflows.fields.editing import add_field
from workstation.workflows.fields.files import export_fields, import_fields
from workstation.workflows.fields.growing import grow_field
from workstation.workflows.fields.scanned import fields_from_scan
from workstation.workflows.imagery.importing import import_imagery
from workstation.workflows.imagery.preparation import prepare
from workstation.workflows.labeling.background import calendar_from_temperatures, load_crop_shares, set_calendar
from workstation.workflows.labeling.merge import merge_labels
from workstation.workflows.labeling.suggestions import Suggestion, suggest_labels
from workstation.workflows.labels import label_dot, label_from_table, label_from_truth
from workstation.workflows.layers.adding import add_layer
from workstation.workflows.layers.editing import remove_layer, set_layer
from workstation.workflows.legend import load_legend
from workstation.workflows.project import Project
from workstation.workflows.registration.checking import check_registration
from workstation.workflows.registration.correcting import Registered, register
from workstation.workflows.reports.segment_report import export_report
from workstation.workflows.reports.survey_report import export_survey_report
from workstation.workflows.restoring import Restoration, restore_project
from workstation.workflows.segment import Segment
from workstation.workflows.survey.cutting import cut_segments
from workstation.workflows.survey.estimating import AreaEstimate, ClassArea, RegionalEstimate, estimate_region
from workstation.workflows.survey.planning import enlarge_survey, plan_survey
from workstation.workflows.survey.state import Site, Survey
from workstation.workflows.truth import set_truth, true_proportions

__all__ = [
    "Acquisition",
    "AreaEstimate",
    "BatchOutcome",
    "BatchStatus",
    "ClassArea",
    "ClassEstimate",
    "Cluster",
    "CropClass",
    "Designation",
    "Dot",
    "Estimate",
    "Evaluation",
    "Field",
    "InputError",
    "Legend",
    "Listing",
    "MapAccuracy",
    "NotReadyError",
    "Project",
    "ProjectError",
    "Rate",
    "RegionalEstimate",
    "Registered",
    "Restoration",
    "Score",
    "Segment",
    "Site",
    "Suggestion",
    "Survey",
    "WorkstationError",
    "accuracy",
    "add_field",
    "add_layer",
    "calendar_from_temperatures",
    "check_registration",
    "classify",
    "cluster",
    "compare_grids",
    "cut_segments",
    "draw_cluster_dots",
    "draw_dots",
    "enlarge_survey",
    "estimate",
    "estimate_region",
    "evaluate",
    "export_clusters",
    "export_dots",
    "export_estimate",
    "export_fields",
    "export_map",
    "export_report",
    "export_signatures",
    "export_survey_report",
    "extend",
    "fields_from_scan",
    "grow_field",
    "import_dots",
    "import_fields",
    "import_imagery",
    "label_clusters",
    "label_dot",
    "label_from_table",
    "label_from_truth",
    "load_crop_shares",
    "load_legend",
    "load_signatures",
    "merge_clusters",
    "merge_labels",
    "plan_survey",
    "prepare",
    "register",
    "remove_layer",
    "rename_cluster",
    "restore_project",
    "run_batch",
    "set_calendar",
    "set_layer",
    "set_truth",
    "split_cluster",
    "suggest_labels",
    "table_encoding",
    "true_proportions",
]
