"""The command that estimates."""

from dataclasses import asdict

from workstation.cli.command import (
    Arguments,
    Command,
    Output,
    Parser,
    declare_methods,
    declare_segment,
    opened_segment,
    text_table,
)
from workstation.workflows.estimates import ESTIMATORS, estimate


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
    Command("estimate", "estimate each class's share and area, with its interval", _declare_estimate, _estimate),
)
