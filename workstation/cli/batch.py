"""The command that runs a procedure over many segments."""

import sys
from dataclasses import asdict
from functools import partial

from workstation.cli.command import (
    Arguments,
    Output,
    Parser,
    Subcommand,
    comma_list,
    declare_parameters,
    declare_project,
    given_settings,
    listed,
    values_of,
)
from workstation.cli.flags import flag_for
from workstation.core.classification import CLASSIFIERS
from workstation.workflows.batch.outcomes import BatchStatus, outcomes_listing, with_option_names
from workstation.workflows.batch.procedures import PROCEDURES
from workstation.workflows.batch.running import run_batch
from workstation.workflows.classification.training import TRAININGS
from workstation.workflows.extension.matching import CARRIED
from workstation.workflows.project.channels import FEATURES, LAYER_USES
from workstation.workflows.project.project import Project

_PARAMETERS = {
    f"{name} {method.name}": method.parameters for name, procedure in PROCEDURES.items() for method in procedure.methods
}
_NOTHING_DONE = 2


def _declare_batch(parser: Parser) -> None:
    declare_project(parser)
    parser.add_argument("procedure", nargs="?", choices=list(PROCEDURES), default="estimate", help="default: estimate")
    parser.add_argument("--segment", type=comma_list, default=[], metavar="S[,S...]", help="default: all")
    about = "the labelled segments to extend from"
    parser.add_argument("--from", dest="sources", type=comma_list, default=[], metavar="S[,S...]", help=about)
    parser.add_argument("--again", action="store_true", help="also redo the segments that are already done")
    about = "local processes (default: one a core), or tasks at a time on a cluster"
    parser.add_argument("--workers", type=int, metavar="N", help=about)
    parser.add_argument("--scheduler", metavar="ADDRESS", help="of a Dask cluster that you trust, as tcp://HOST:PORT")
    methods = {name: [method.name for method in procedure.methods] for name, procedure in PROCEDURES.items()}
    about = "; ".join(f"{name}: {', '.join(own)}" for name, own in methods.items())
    parser.add_argument("--method", metavar="M", help=about)
    parser.add_argument("--dates", type=comma_list, help="cluster, classify; default: up to six clear dates")
    parser.add_argument("--features", choices=list(FEATURES), help="cluster, classify")
    parser.add_argument("--layers", choices=list(LAYER_USES), help="cluster, classify")
    parser.add_argument("--seed", type=int, metavar="N", help="cluster, classify")
    parser.add_argument("--grad-filter", action="store_true", default=None, help="cluster")
    parser.add_argument("--supervised", action="store_true", default=None, help="cluster")
    parser.add_argument("--training", choices=list(TRAININGS), help="classify")
    parser.add_argument("--smoothing", type=int, metavar="N", help="classify")
    parser.add_argument("--carry", choices=list(CARRIED), help="extend")
    parser.add_argument("--classifier", choices=[method.name for method in CLASSIFIERS], help="extend")
    parser.add_argument("--pair", dest="date_pairs", nargs=2, action="append", metavar=("FROM", "TO"), help="extend")
    declare_parameters(parser, _PARAMETERS)


def _batch(arguments: Arguments) -> Output:
    shared = {name: getattr(arguments, name, None) for procedure in PROCEDURES.values() for name in procedure.options}
    shared["pairs"] = arguments.date_pairs
    settings = {name: value for name, value in shared.items() if value is not None}
    settings |= given_settings(arguments, *_PARAMETERS.values())
    how = values_of(arguments, "sources", "workers", "scheduler", "again")
    with Project(arguments.project, analyst=arguments.analyst) as project:
        outcomes = run_batch(
            project, arguments.procedure, arguments.method, segments=arguments.segment, **how, **settings
        )
    outcomes = [with_option_names(outcome, partial(flag_for, arguments)) for outcome in outcomes]
    data = {"procedure": arguments.procedure, "segments": [asdict(outcome) for outcome in outcomes]}
    all_failed = all(outcome.status is BatchStatus.FAILED for outcome in outcomes)
    return Output(data, listed(outcomes_listing(outcomes)), _nothing_done if all_failed else None)


def _nothing_done() -> int:
    print("workstation: No segment could be done. Each is listed with its cause and remedy.", file=sys.stderr)
    return _NOTHING_DONE


COMMANDS = (Subcommand("batch", "estimate, classify, cluster or extend many segments", _declare_batch, _batch),)
