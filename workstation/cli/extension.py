"""The commands that prepare imagery, and carry labels from segment to segment."""

from collections.abc import Mapping
from dataclasses import asdict

from workstation.cli.command import (
    Arguments,
    Output,
    Parser,
    Subcommand,
    comma_list,
    declare_methods,
    declare_parameters,
    declare_project,
    declare_segment,
    given_parameters,
    given_settings,
    id_in,
    listings_output,
    opened_segment,
    shares_output,
    text_table,
    values_of,
)
from workstation.core.classification import CLASSIFIERS
from workstation.core.errors import InputError
from workstation.core.extension import MATCHERS
from workstation.core.imagery.extec import ExtecParameters
from workstation.core.imagery.screening import ScreeningParameters
from workstation.core.listing import Listing
from workstation.workflows.classification.extending import extend, extended_shares, review_match
from workstation.workflows.extension import comparison, matching
from workstation.workflows.extension.carrying import ballots
from workstation.workflows.extension.state import DECISIONS
from workstation.workflows.imagery.preparation import prepare
from workstation.workflows.project.project import Project
from workstation.workflows.project.segment import Segment

_NO_INTERVAL = "These are the map's shares, with no interval. Label dots here, and estimate will correct them."


def _declare_prepare(parser: Parser) -> None:
    declare_segment(parser)
    parser.add_argument("--dates", type=comma_list, default=[], help="default: all")
    parser.add_argument("--screen", action="store_true", help="mask clouds, shadows and bad lines")
    parser.add_argument("--extec", action="store_true", help="correct for haze and the sun by EXTEC1")
    parser.add_argument("--reset", action="store_true", help="go back to the imagery as it was imported")
    declare_parameters(parser, {"screening": ScreeningParameters, "EXTEC1": ExtecParameters})


def _prepare(arguments: Arguments) -> Output:
    screening, extec = (given_settings(arguments, kind) for kind in (ScreeningParameters, ExtecParameters))
    screens = arguments.screen
    corrects = arguments.extec
    if arguments.reset and (screens or corrects):
        raise InputError("--reset takes back what --screen and --extec do.", "Give it on its own.")
    used = (screening if screens else {}) | (extec if corrects else {})
    if (screening | extec).keys() - used.keys():
        raise InputError("Those settings belong to a step that was not asked for.", "Add --screen, --extec or both.")
    with opened_segment(arguments) as segment:
        if screens or corrects or arguments.reset:
            prepare(
                segment,
                arguments.dates,
                screening=ScreeningParameters(**screening) if screens else None,
                extec=ExtecParameters(**extec) if corrects else None,
            )
        acquisitions = segment.acquisitions
    records = [{"date": acquisition.date, "usable": acquisition.usable} for acquisition in acquisitions]
    rows = [[acquisition.date, f"{acquisition.usable:.1%}"] for acquisition in acquisitions]
    return Output({"acquisitions": records}, text_table(["date", "clear"], rows))


def _declare_extend(parser: Parser) -> None:
    declare_project(parser)
    parser.add_argument(
        "--from", dest="sources", type=comma_list, required=True, metavar="S[,S...]", help="labelled segments"
    )
    parser.add_argument("--to", required=True, metavar="S", help="the segment to label and classify")
    parser.add_argument(
        "--carry",
        choices=list(matching.CARRIED),
        default="classifier",
        help="labels: reverse transform labeling; means: leave the covariances unchanged",
    )
    parser.add_argument("--classifier", choices=[method.name for method in CLASSIFIERS])
    parser.add_argument(
        "--pair", nargs=2, action="append", default=[], metavar=("FROM", "TO"), help="pair two dates yourself"
    )
    declare_methods(parser, MATCHERS)


def _extend(arguments: Arguments) -> Output:
    with Project(arguments.project, analyst=arguments.analyst) as project:
        target = project.segment(arguments.to)
        sources = [project.segment(name) for name in arguments.sources]
        extend(
            target,
            sources,
            arguments.method,
            carry=arguments.carry,
            classifier=arguments.classifier,
            pairs=arguments.pair,
            **given_parameters(arguments, MATCHERS),
        )
        return _describe(target)


def _describe(target: Segment, reviewed: Mapping[str, list[Listing]] | None = None) -> Output:
    """`reviewed` has each training segment's tables. They are printed in full, with what to review first on top."""
    mapped = shares_output(extended_shares(target), "share of the map")
    extension = matching.current_extension(target)
    matches = []
    parts = [mapped.text, _NO_INTERVAL]
    for transfer in extension.transfers:
        match = transfer.match
        listings = reviewed[transfer.source.name] if reviewed else comparison.match_listings(transfer)
        tables = listings_output([listings[-1], *listings[:-1]] if reviewed else listings)
        measures = {
            "from": transfer.source.name,
            "mismatch": match.mismatch,
            "doubt": transfer.dissimilarity,
            "warning": transfer.warning,
            "dates": transfer.link.dates,
        }
        transform = {name: values.tolist() for name, values in asdict(match.transform).items()}
        matches.append(measures | transform | tables.data)
        fit = f"RMS mismatch {match.mismatch:.2f} counts, dissimilarity {transfer.dissimilarity:.2f}"
        parts.append(f"From {transfer.source.name}: {fit}.")
        if reviewed:
            parts.append(tables.text)
    votes = listings_output([comparison.votes_listing(target, ballots(extension))])
    data = {"method": extension.result.method, **mapped.data, "matches": matches}
    if reviewed:
        parts.append(votes.text)
    return Output(data | votes.data, "\n".join(parts))


def _declare_review(parser: Parser) -> None:
    declare_segment(parser)
    parser.add_argument("--from", dest="source", metavar="S", help="whose match to change, where there are several")
    for decision in (*DECISIONS, "reset"):
        parser.add_argument(
            f"--{decision}", type=int, nargs=2, action="append", default=[], metavar=("TRAINING", "TARGET")
        )
    parser.add_argument("--candidate", type=int, metavar="N", help="take a runner-up")
    parser.add_argument(
        "--set", nargs=2, action="append", default=[], metavar=("CLUSTER", "CLASS"), help="correct a cluster's class"
    )
    parser.add_argument("--unset", type=int, action="append", default=[], metavar="CLUSTER", help="take that back")


def _review(arguments: Arguments) -> Output:
    decisions = values_of(arguments, *DECISIONS, "reset")
    classes: dict[int, str | None] = dict.fromkeys(arguments.unset)
    classes |= {id_in(cluster, "cluster"): class_name for cluster, class_name in arguments.set}
    with opened_segment(arguments) as segment:
        source = segment.project.segment(arguments.source) if arguments.source else None
        reviewed = review_match(segment, source, candidate=arguments.candidate, classes=classes, **decisions)
        return _describe(segment, reviewed)


def _declare_partition(parser: Parser) -> None:
    declare_project(parser)
    parser.add_argument("--to", metavar="S", help="rank the labelled segments as trainers for this one")


def _partition(arguments: Arguments) -> Output:
    with Project(arguments.project, analyst=arguments.analyst) as project:
        if arguments.to:
            return listings_output([matching.trainers_listing(matching.rank_trainers(project.segment(arguments.to)))])
        return listings_output([matching.group_segments(project)])


COMMANDS = (
    Subcommand("prepare", "screen for clouds, and correct for haze", _declare_prepare, _prepare),
    Subcommand(
        "partition", "group the segments that can serve each other, or rank trainers", _declare_partition, _partition
    ),
    Subcommand("extend", "label and classify a segment from others", _declare_extend, _extend),
    Subcommand("review", "show an extension's matches, or correct them", _declare_review, _review),
)
