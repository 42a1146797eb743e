"""The commands that cluster, classify and judge."""

from pathlib import Path

from workstation.cli.command import (
    Arguments,
    Output,
    Parser,
    Subcommand,
    comma_list,
    declare_methods,
    declare_segment,
    given_parameters,
    id_in,
    listed,
    listings_output,
    opened_segment,
    refuse_idle,
    shares_output,
    text_table,
    values_of,
)
from workstation.cli.multistage import stages_output
from workstation.core.classification import CLASSIFIERS
from workstation.core.clustering import CLUSTERERS
from workstation.formats.output import safe_file_name
from workstation.workflows import results
from workstation.workflows.classification import judging, scoring
from workstation.workflows.classification.classifying import classify
from workstation.workflows.classification.multistage import CASCADE
from workstation.workflows.classification.rotations import load_rotations
from workstation.workflows.classification.training import TRAININGS, load_signatures
from workstation.workflows.clusters import editing
from workstation.workflows.clusters.clustering import cluster, current_clusters
from workstation.workflows.clusters.labeling import RULES, describe_clusters, set_cluster_labeling
from workstation.workflows.clusters.state import Clusters, latest_clusters
from workstation.workflows.project.channels import FEATURES, LAYER_USES
from workstation.workflows.project.legend import add_classes
from workstation.workflows.project.segment import Segment
from workstation.workflows.results import Kind


def _declare_channels(parser: Parser) -> None:
    declare_segment(parser)
    parser.add_argument(
        "--dates",
        type=comma_list,
        default=[],
        help="default: all for whole-season, cascade and layered, or else up to six",
    )
    parser.add_argument("--features", choices=list(FEATURES), help="default: bands")
    parser.add_argument("--layers", choices=list(LAYER_USES), help="radar and the like; default: as each is set")
    parser.add_argument("--seed", type=int, default=0, metavar="N")


def _declare_cluster(parser: Parser) -> None:
    _declare_channels(parser)
    parser.add_argument("--grad-filter", action="store_true", help="form the clusters from field centres only")
    parser.add_argument("--supervised", action="store_true", help="cluster within the fields of each class")
    declare_methods(parser, CLUSTERERS)


def _cluster(arguments: Arguments) -> Output:
    settings = values_of(arguments, "dates", "layers", "grad_filter", "supervised", "seed")
    with opened_segment(arguments) as segment:
        cluster(
            segment,
            arguments.method,
            features=arguments.features or "bands",
            **settings,
            **given_parameters(arguments, CLUSTERERS),
        )
        return _describe(current_clusters(segment))


def _describe(clusters: Clusters) -> Output:
    described = describe_clusters(clusters)
    records = [
        {
            "id": entry.id,
            "pixels": entry.pixels,
            "mean": entry.mean,
            "label": entry.label,
            "name": entry.name,
            "mixed": entry.is_mixed,
            "votes": dict(entry.votes),
        }
        for entry in described
    ]
    rows = [
        [entry.id, entry.pixels, entry.label, f"{entry.name} (mixed)".strip() if entry.is_mixed else entry.name]
        for entry in described
    ]
    data = {"run": clusters.result.id, "channels": list(map(str, clusters.channels)), "clusters": records}
    return Output(
        data | {"tables": listings_output(clusters.found.listings).data},
        text_table(["cluster", "pixels", "label", ""], rows),
    )


def _declare_clusters(parser: Parser) -> None:
    declare_segment(parser)
    parser.add_argument(
        "--label-by", choices=list(RULES), help="the nearest dot, a majority of dots or fields, or hand"
    )
    parser.add_argument("--merge", type=int, nargs="+", metavar="ID")
    parser.add_argument("--split", type=int, metavar="ID")
    parser.add_argument("--set", nargs=2, metavar=("ID", "CLASS"), help="label a cluster by hand")
    parser.add_argument("--rename", nargs=2, metavar=("ID", "NAME"))
    drawing = parser.add_mutually_exclusive_group()
    drawing.add_argument("--draw-dots", type=int, metavar="N", help="add so many dots from each cluster")
    drawing.add_argument("--draw-percent", type=float, metavar="X", help="the IBM way: add so much of each as dots")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="for the dots")
    parser.add_argument("--tables", action="store_true", help="also print the method's own tables")


def _clusters(arguments: Arguments) -> Output:
    with opened_segment(arguments) as segment:
        if not latest_clusters(segment):
            current_clusters(segment)
        with segment.project.edit("Change the clusters"):
            _change(segment, arguments)
        clusters = Clusters.of(segment, results.require(segment, Kind.CLUSTERS))
        output = _describe(clusters)
    tables = clusters.found.listings if arguments.tables else ()
    return Output(output.data, "\n\n".join([output.text, *map(listed, tables)]))


def _change(segment: Segment, arguments: Arguments) -> None:
    if arguments.label_by:
        set_cluster_labeling(segment, arguments.label_by)
    if arguments.merge:
        editing.merge_clusters(segment, arguments.merge)
    if arguments.split is not None:
        editing.split_cluster(segment, arguments.split)
    if arguments.set:
        number, class_name = arguments.set
        add_classes(segment.project, [class_name] if class_name else [])
        editing.label_clusters(segment, [id_in(number, "cluster")], class_name)
    if arguments.rename:
        number, name = arguments.rename
        editing.rename_cluster(segment, id_in(number, "cluster"), name)
    if arguments.draw_dots is not None:
        editing.draw_cluster_dots(segment, arguments.draw_dots, seed=arguments.seed)
    if arguments.draw_percent is not None:
        editing.draw_cluster_dots(segment, percent=arguments.draw_percent, seed=arguments.seed)


def _declare_classify(parser: Parser) -> None:
    _declare_channels(parser)
    about = "default: clusters for the sum of densities, and otherwise labels, which are dots and fields"
    parser.add_argument("--training", choices=list(TRAININGS), help=about)
    parser.add_argument("--signatures", type=Path, metavar="FILE", help="train on a file from export signatures")
    about = "for the cascade: start from your own map, as an earlier season's, by this table of from,to,share"
    parser.add_argument("--rotations", type=Path, metavar="FILE", help=about)
    parser.add_argument("--smoothing", type=int, default=1, metavar="N", help="take the majority of N x N pixels")
    declare_methods(parser, CLASSIFIERS)
    parser.epilog = "Where clusters have been labelled by hand, the default method is the sum of their densities."


def _classify(arguments: Arguments) -> Output:
    settings = values_of(arguments, "training", "dates", "features", "layers", "seed", "smoothing")
    parameters = given_parameters(arguments, CLASSIFIERS)
    if arguments.method != CASCADE:
        refuse_idle(arguments, ["rotations"], "Leave it out, or give --method cascade.")
    with opened_segment(arguments) as segment:
        rotations = load_rotations(segment, arguments.rotations) if arguments.rotations else None
        if rotations:
            parameters.setdefault("earlier_map", True)
        if arguments.signatures:
            load_signatures(segment, arguments.signatures)
            settings["training"] = "signatures"
        shares = classify(segment, arguments.method, **settings, **parameters)
        run = results.require(segment, Kind.CLASSES).id
        more = stages_output(segment, arguments.method, rotations)
    mapped = shares_output(shares, "share of the map")
    return Output({"run": run} | mapped.data | more.data, f"{mapped.text}\nRun {run}.\n\n{more.text}".rstrip())


def _declare_judge(parser: Parser) -> None:
    declare_segment(parser)
    parser.add_argument("--of", choices=list(judging.SUBJECTS), default="labels", help="what the statistics describe")
    parser.add_argument("--truth", action="store_true", help="score the class map and the clusters against truth")
    parser.add_argument("--compare", type=int, nargs=2, metavar="RUN", help="two runs of cluster or classify")
    parser.add_argument(
        "--out",
        type=Path,
        metavar="FOLDER",
        help="write these tables as CSV, with histograms, correlations and the method's own",
    )


def _judge(arguments: Arguments) -> Output:
    from workstation.workflows.exports import export_table  # It loads every kind of report.

    with opened_segment(arguments) as segment:
        if arguments.compare:
            shown = written = [scoring.compare_runs(segment, tuple(arguments.compare), with_truth=arguments.truth)]
        elif arguments.truth:
            shown = written = scoring.score_map(segment)
        else:
            written = judging.class_statistics(segment, of=arguments.of, in_full=bool(arguments.out))
            shown = written[:2]
    if arguments.out:
        for listing in written:
            export_table(arguments.out / f"{safe_file_name(listing.title)}.csv", listing.header, listing.rows)
    return listings_output(shown)


COMMANDS = (
    Subcommand("cluster", "find the segment's spectral classes", _declare_cluster, _cluster),
    Subcommand("clusters", "list the clusters, or label, merge, split or rename them", _declare_clusters, _clusters),
    Subcommand("classify", "make the class map", _declare_classify, _classify),
    Subcommand("judge", "separability, statistics, scores against truth, and comparisons", _declare_judge, _judge),
)
