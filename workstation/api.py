"""What the workstation offers to Python programs. Later releases keep every one of these names."""

import inspect

from workstation.core.errors import InputError, NotReadyError, ProjectError, WorkstationError
from workstation.core.legend import CropClass, Legend
from workstation.core.listing import Listing
from workstation.formats.tables import table_encoding
from workstation.store.records import Acquisition, Designation, Dot, Field
from workstation.store.snapshots import on_a_snapshot
from workstation.workflows.batch.outcomes import BatchOutcome, BatchStatus
from workstation.workflows.batch.running import run_batch
from workstation.workflows.classification.classifying import classify
from workstation.workflows.classification.decision_tree import DecisionTree, decision_tree
from workstation.workflows.classification.extending import extend, review_match
from workstation.workflows.classification.judging import class_statistics
from workstation.workflows.classification.rotations import load_rotations
from workstation.workflows.classification.scoring import compare_runs, score_map
from workstation.workflows.classification.training import load_signatures
from workstation.workflows.clusters.clustering import cluster, list_clusters
from workstation.workflows.clusters.editing import (
    draw_cluster_dots,
    label_clusters,
    merge_clusters,
    rename_cluster,
    split_cluster,
)
from workstation.workflows.clusters.labeling import Cluster, set_cluster_labeling
from workstation.workflows.estimation.accuracy import MapAccuracy, Rate, accuracy
from workstation.workflows.estimation.by_date import DatedEstimate, SeasonEstimates, estimate_by_date
from workstation.workflows.estimation.check_findings import CheckFindings
from workstation.workflows.estimation.checked import SegmentChecks
from workstation.workflows.estimation.comparing import compare_estimates, compare_procedures
from workstation.workflows.estimation.estimating import ClassEstimate, Estimate, estimate
from workstation.workflows.estimation.evaluation import Evaluation, Score, evaluate
from workstation.workflows.estimation.own_map_accuracy import OwnMapAccuracy, PixelCountBias, own_map_accuracy
from workstation.workflows.estimation.trials import compare_grids
from workstation.workflows.exports import export
from workstation.workflows.extension.matching import Trainer, group_segments, rank_trainers
from workstation.workflows.fields.editing import accept_fields, add_field, designate_fields, label_fields, remove_fields
from workstation.workflows.fields.files import import_fields
from workstation.workflows.fields.growing import grow_field, propose_fields
from workstation.workflows.fields.measuring import field_hectares, set_inset
from workstation.workflows.imagery.editing import remove_date, set_pixel_size, set_tasselled_cap
from workstation.workflows.imagery.fetching import Offer, OfferedDate, fetch_imagery, find_imagery, update_imagery
from workstation.workflows.imagery.importing import import_imagery
from workstation.workflows.imagery.layers.adding import add_layer
from workstation.workflows.imagery.layers.editing import remove_layer, set_layer
from workstation.workflows.imagery.preparation import prepare
from workstation.workflows.labels.dots import remove_dots
from workstation.workflows.labels.editing import label_dot, label_from_truth, settle_dot
from workstation.workflows.labels.tables import label_from_table
from workstation.workflows.labels.truth import set_truth, true_proportions, truth_from_fields
from workstation.workflows.own_map.fetching import fetch_map
from workstation.workflows.own_map.importing import import_map
from workstation.workflows.own_map.state import remove_map
from workstation.workflows.project.legend import add_classes, load_legend, set_crops
from workstation.workflows.project.misuse import explaining_misuse
from workstation.workflows.project.project import Project
from workstation.workflows.project.restoring import Restoration, restore_project
from workstation.workflows.project.segment import Segment
from workstation.workflows.questionnaire.analysts import compare_analysts
from workstation.workflows.questionnaire.colour_trend import set_colour_trend
from workstation.workflows.questionnaire.crop_calendar import (
    calendar_from_temperatures,
    load_crop_shares,
    set_calendar,
    set_questionnaire_dates,
    set_weather_notes,
)
from workstation.workflows.questionnaire.field_proposals import (
    FieldSuggestion,
    accept_field_classes,
    suggest_field_classes,
)
from workstation.workflows.questionnaire.merge import merge_labels
from workstation.workflows.questionnaire.profiles import export_profile, load_profile, refit_profile
from workstation.workflows.questionnaire.settings import set_blind_dots, set_decision_rule, set_questionnaire
from workstation.workflows.questionnaire.suggestions import Suggestion, suggest_labels
from workstation.workflows.registration.checking import check_registration, set_registration_date
from workstation.workflows.registration.correcting import Registered, register, register_dates, unregister
from workstation.workflows.registration.photos import fields_from_photo
from workstation.workflows.registration.scanned_maps import fields_from_scan
from workstation.workflows.reports.survey_report import export_survey_report
from workstation.workflows.sampling.check_files import export_checks, read_checks
from workstation.workflows.sampling.checks import check_dot, draw_checks, remove_checks
from workstation.workflows.sampling.drawing import draw_dots
from workstation.workflows.sampling.importing import import_dots
from workstation.workflows.sampling.planning import SamplePlan, plan_sample
from workstation.workflows.survey.cutting import add_to_survey, cut_segments, remove_from_survey
from workstation.workflows.survey.estimating import AreaEstimate, ClassArea, RegionalEstimate, estimate_region
from workstation.workflows.survey.fetching import fetch_segments
from workstation.workflows.survey.listings import export_survey_sample, survey_status
from workstation.workflows.survey.planning import enlarge_survey, plan_survey
from workstation.workflows.survey.progress import label_survey_from_truth
from workstation.workflows.survey.state import Site, Survey

__all__ = [
    "Acquisition",
    "AreaEstimate",
    "BatchOutcome",
    "BatchStatus",
    "CheckFindings",
    "ClassArea",
    "ClassEstimate",
    "Cluster",
    "CropClass",
    "DatedEstimate",
    "DecisionTree",
    "Designation",
    "Dot",
    "Estimate",
    "Evaluation",
    "Field",
    "FieldSuggestion",
    "InputError",
    "Legend",
    "Listing",
    "MapAccuracy",
    "NotReadyError",
    "Offer",
    "OfferedDate",
    "OwnMapAccuracy",
    "PixelCountBias",
    "Project",
    "ProjectError",
    "Rate",
    "RegionalEstimate",
    "Registered",
    "Restoration",
    "SamplePlan",
    "Score",
    "SeasonEstimates",
    "Segment",
    "SegmentChecks",
    "Site",
    "Suggestion",
    "Survey",
    "Trainer",
    "WorkstationError",
    "accept_field_classes",
    "accept_fields",
    "accuracy",
    "add_classes",
    "add_field",
    "add_layer",
    "add_to_survey",
    "calendar_from_temperatures",
    "check_dot",
    "check_registration",
    "class_statistics",
    "classify",
    "cluster",
    "compare_analysts",
    "compare_estimates",
    "compare_grids",
    "compare_procedures",
    "compare_runs",
    "cut_segments",
    "decision_tree",
    "designate_fields",
    "draw_checks",
    "draw_cluster_dots",
    "draw_dots",
    "enlarge_survey",
    "estimate",
    "estimate_by_date",
    "estimate_region",
    "evaluate",
    "export",
    "export_checks",
    "export_profile",
    "export_survey_report",
    "export_survey_sample",
    "extend",
    "fetch_imagery",
    "fetch_map",
    "fetch_segments",
    "field_hectares",
    "fields_from_photo",
    "fields_from_scan",
    "find_imagery",
    "group_segments",
    "grow_field",
    "import_dots",
    "import_fields",
    "import_imagery",
    "import_map",
    "label_clusters",
    "label_dot",
    "label_fields",
    "label_from_table",
    "label_from_truth",
    "label_survey_from_truth",
    "list_clusters",
    "load_crop_shares",
    "load_legend",
    "load_profile",
    "load_rotations",
    "load_signatures",
    "merge_clusters",
    "merge_labels",
    "own_map_accuracy",
    "plan_sample",
    "plan_survey",
    "prepare",
    "propose_fields",
    "rank_trainers",
    "read_checks",
    "refit_profile",
    "register",
    "register_dates",
    "remove_checks",
    "remove_date",
    "remove_dots",
    "remove_fields",
    "remove_from_survey",
    "remove_layer",
    "remove_map",
    "rename_cluster",
    "restore_project",
    "review_match",
    "run_batch",
    "score_map",
    "set_blind_dots",
    "set_calendar",
    "set_cluster_labeling",
    "set_colour_trend",
    "set_crops",
    "set_decision_rule",
    "set_inset",
    "set_layer",
    "set_pixel_size",
    "set_questionnaire",
    "set_questionnaire_dates",
    "set_registration_date",
    "set_tasselled_cap",
    "set_truth",
    "set_weather_notes",
    "settle_dot",
    "split_cluster",
    "suggest_field_classes",
    "suggest_labels",
    "survey_status",
    "table_encoding",
    "true_proportions",
    "truth_from_fields",
    "unregister",
    "update_imagery",
]


def offered(name: str) -> object:
    """What `workstation` gives under one of these names. A function is made to work on one snapshot."""
    found = globals()[name]
    if not inspect.isfunction(found):
        return found
    on_snapshot = on_a_snapshot(explaining_misuse(found))
    on_snapshot.__module__ = "workstation"  # Where pickle will look for it.
    return on_snapshot
