"""The commands that open the window, or add it to the desktop."""

from pathlib import Path

from workstation.cli.command import Arguments, Output, Parser, Subcommand
from workstation.core.methods import checked_seed
from workstation.workflows.project.project import Project


def open_window(project: Path | None) -> int:
    from workstation.gui.launch import launch  # Scripts never pay for Qt.

    return launch(project)


def _declare_demo(parser: Parser) -> None:
    parser.add_argument("project", type=Path, nargs="?", metavar="PROJECT", help="default: under your home folder")
    parser.add_argument("--no-window", action="store_true", help="only build it")
    parser.add_argument("--seed", type=int, metavar="N", help="simulate another county")


def _demo(arguments: Arguments) -> Output:
    from workstation.demo.build import DEFAULT_SEED, build_demo, default_folder

    folder = arguments.project or default_folder()
    seed = DEFAULT_SEED if arguments.seed is None else arguments.seed
    build_demo(folder, checked_seed(seed))
    with Project(folder) as project:
        names = [segment.name for segment in project.segments]
    return Output(
        {"project": folder, "segments": names},
        f"The simulated county is in {folder}, with the segments {', '.join(names)}.",
        None if arguments.no_window else lambda: open_window(folder),
    )


def _declare_desktop(parser: Parser) -> None:
    parser.add_argument("--remove", action="store_true", help="take it out of the menu again")


def _desktop(arguments: Arguments) -> Output:
    from workstation.gui.app_icon import write_icon
    from workstation.system.desktop import TITLE, add_to_menu, remove_from_menu

    if arguments.remove:
        entry = remove_from_menu()
        return Output({"entry": entry}, f"Removed {entry}." if entry else f"{TITLE} was not in your menu.")
    entry = add_to_menu(write_icon)
    return Output({"entry": entry}, f"{TITLE} is now among your applications, as {entry}.")


COMMANDS = (
    Subcommand("demo", "build the simulated county, work it through and open it", _declare_demo, _demo),
    Subcommand("desktop", "add the workstation to your menu of applications", _declare_desktop, _desktop),
)
