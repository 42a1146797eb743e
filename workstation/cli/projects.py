"""The commands that export from a project or act on all of it."""

from dataclasses import asdict
from pathlib import Path

from workstation.cli.command import (
    Arguments,
    Output,
    Parser,
    Subcommand,
    declare_project,
    declare_segment,
    opened_segment,
    text_table,
)
from workstation.core.errors import NotReadyError
from workstation.core.sowing import sowing_note, sowings_in
from workstation.workflows.exports import EXPORTS, export
from workstation.workflows.project.legend import export_legend, legend_presets, legend_table, load_legend
from workstation.workflows.project.project import Project
from workstation.workflows.project.restoring import restore_project


def _declare_export(parser: Parser) -> None:
    declare_segment(parser)
    parser.add_argument("what", choices=list(EXPORTS))
    parser.add_argument("out", type=Path, metavar="OUT", help="its suffix chooses the format")


def _export(arguments: Arguments) -> Output:
    codes = None
    if arguments.what == "legend":  # It is the whole project's, so no segment need be named.
        with Project(arguments.project) as project:
            export_legend(project, arguments.out)
    else:
        with opened_segment(arguments) as segment:
            codes = export(segment, arguments.what, arguments.out)
    data = {"file": arguments.out}
    text = f"Wrote {arguments.out}."
    if codes is None:
        return Output(data, text)
    table = text_table(["code", "class"], [[code, name] for code, name in codes.items()])
    return Output(data | {"classes": codes}, f"{text}\n{table}")


def _declare_legend(parser: Parser) -> None:
    declare_project(parser)
    optional = "code, colour, key, parent, first crop and second crop"
    about = f"a table of class and optionally {optional}; or {', '.join(legend_presets())}"
    parser.add_argument("source", nargs="?", metavar="FILE|PRESET", help=about)


def _legend(arguments: Arguments) -> Output:
    with Project(arguments.project, analyst=arguments.analyst) as project:
        legend = load_legend(project, arguments.source) if arguments.source else project.legend
    lines = [text_table(*legend_table(legend)), sowing_note(sowings_in(legend))]
    return Output({"legend": list(map(asdict, legend))}, "\n".join(filter(None, lines)))


def _replay(arguments: Arguments, verb: str) -> Output:
    with Project(arguments.project) as project:
        description = project.undo() if verb == "undo" else project.redo()
    if description is None:
        raise NotReadyError(f"The project {arguments.project} has nothing to {verb}.", "It is left as it was.")
    return Output({verb: description}, f"{verb.capitalize()}: {description}")


def _declare_restore(parser: Parser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT", help="the project's folder")
    parser.add_argument("--force", action="store_true", help="go back to the backup even if no damage is found")


def _restore(arguments: Arguments) -> Output:
    restoration = restore_project(arguments.project, force=arguments.force)
    return Output(asdict(restoration), "\n".join(restoration.describe()))


COMMANDS = (
    Subcommand("restore", "mend a damaged project from its automatic backup", _declare_restore, _restore),
    Subcommand("export", "write results for other programs", _declare_export, _export),
    Subcommand("legend", "show the classes, or load more", _declare_legend, _legend),
    Subcommand("undo", "take back the last edit", declare_project, lambda arguments: _replay(arguments, "undo")),
    Subcommand(
        "redo", "make the last undone edit again", declare_project, lambda arguments: _replay(arguments, "redo")
    ),
)
