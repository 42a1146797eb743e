"""The commands that cluster, classify and estimate."""

from dataclasses import asdict

from workstation.cli.command import (
    Arguments,
    Command,
    Output,
    Parser,
    comma_list,
    declare_methods,
    declare_segment,
    given_parameters,
    opened_segment,
    text_table,
)
from workstation.core.classification import CLASSIFIERS
from workstation.core.clustering import CLUSTERERS
from workstation.workflows.channels import FEATURES
from workstation.workflows.classes import classify
from workstation.workflows.clusters import cluster
from workstation.workflows.estimates import ESTIMATORS, estimate
from workstation.workflows.training import TRAININGS


def _declare_cluster(parser: Parser) -> None:
    declare_segment(parser)
    parser.add_argument("--dates", type=comma_list, default=[], help="default: up to six clear dates")
    parser.add_argument("--features", choices=list(FEATURES), default="bands")
    declare_methods(parser, CLUSTERERS)


def _cluster(arguments: Arguments) -> Output:
    parameters = given_parameters(arguments, CLUSTERERS)
    with opened_segment(arguments) as segment:
        clusters = cluster(segment, arguments.method, dates=arguments.dates, features=arguments.features, **parameters)
    data = {
        "channels": [str(channel) for channel in clusters[0].channels],
        "clusters": [{"id": it.id, "pixels": it.pixels, "mean": it.mean, "label": it.label} for it in clusters],
    }
    return Output(data, text_table(["cluster", "pixels", "label"], [[it.id, it.pixels, it.label] for it in clusters]))


def _declare_classify(parser: Parser) -> None:
    declare_segment(parser)
    parser.add_argument(
        "--training", choices=list(TRAININGS), help="default: clusters, or fields if no type 1 dot has a label"
    )
    declare_methods(parser, CLASSIFIERS)


def _classify(arguments: Arguments) -> Output:
    with opened_segment(arguments) as segment:
        shares = classify(
            segment, arguments.method, training=arguments.training, **given_parameters(arguments, CLASSIFIERS)
        )
    text = text_table(["class", "share of the map"], [[name, f"{share:.1%}"] for name, share in shares.items()])
    return Output({"classes": {name: {"proportion": share} for name, share in shares.items()}}, text)


def _declare_estimate(parser: Parser) -> None:
    declare_segment(parser)
    declare_methods(parser, ESTIMATORS)


def _estimate(arguments: Arguments) -> Output:
    with opened_segment(arguments) as segment:
        found = estimate(segment, arguments.method)
    rows = [
        [
            name,
            f"{row.proportion:.1%}",
            None if row.standard_error is None else f"{row.standard_error:.1%}",
            None if row.low is None else f"{row.low:.1%} to {row.high:.1%}",
            None if row.hectares is None else f"{row.hectares:,.1f}",
        ]
        for name, row in found.rows.items()
    ]
    table = text_table(["class", "share", "standard error", "95 % interval", "hectares"], rows)
    return Output(asdict(found), "\n".join([table, found.basis, *found.cautions]))


COMMANDS = (
    Command("cluster", "find the segment's spectral classes", _declare_cluster, _cluster),
    Command("classify", "make the class map", _declare_classify, _classify),
    Command("estimate", "estimate each class's share and area, with its interval", _declare_estimate, _estimate),
)
