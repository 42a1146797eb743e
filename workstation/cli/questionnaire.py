"""The commands around LIST: the calendar, the machine's methods, and the analysts."""

from contextlib import nullcontext
from pathlib import Path

from workstation.cli.command import (
    Arguments,
    Output,
    Parser,
    Subcommand,
    comma_list,
    declare_project,
    declare_segment,
    listed,
    listings_output,
    opened_segment,
    refuse_idle,
    text_table,
)
from workstation.core.errors import InputError
from workstation.core.labeling.machine.facts import DECISION_RULES, Crop
from workstation.core.listing import Listing
from workstation.core.words import counted
from workstation.formats.calendars import calendar_presets, stage_names
from workstation.formats.questionnaires import questionnaire_presets
from workstation.workflows.project.project import Project
from workstation.workflows.project.segment import Segment
from workstation.workflows.questionnaire import crop_calendar, profiles, settings
from workstation.workflows.questionnaire.analysts import compare_analysts
from workstation.workflows.questionnaire.facts import require_crop
from workstation.workflows.questionnaire.merge import merge_labels


def _declare_calendar(parser: Parser) -> None:
    declare_segment(parser)
    about = f"a table of stage,date, or one of {', '.join(calendar_presets())}. Without --segment, for every segment"
    parser.add_argument("source", nargs="?", metavar="FILE|PRESET", help=about)
    parser.add_argument(
        "--crop", choices=list(stage_names()), help="the crop of a table (default: told from its season)"
    )
    parser.add_argument("--add", action="store_true", help="keep the calendars of other crops")
    parser.add_argument(
        "--temperatures", type=Path, metavar="FILE", help="time the preset by a table of date,tmin,tmax"
    )
    parser.add_argument("--planting", metavar="DATE", help="with --temperatures (default: the preset's)")
    parser.add_argument("--fahrenheit", action="store_true", help="with --temperatures, if their headers do not say so")
    parser.add_argument("--shares", type=Path, metavar="FILE", help="the county's crops, as a table of crop,percent")
    parser.add_argument("--notes", metavar="TEXT", help="weather notes, shown beside the questions")
    parser.add_argument("--dates", type=comma_list, help="the questionnaire's dates (default: the suggested ones)")


def _calendar(arguments: Arguments) -> Output:
    if arguments.temperatures and not arguments.source:
        raise InputError("--temperatures needs a preset to time.", "Name one, such as winter-wheat.")
    if not arguments.temperatures:
        refuse_idle(arguments, ["planting"], "It goes with --temperatures. Or give a table of stage,date.")
    with Project(arguments.project, analyst=arguments.analyst) as project:
        is_for_all = project.segments and not arguments.segment
        segments = project.segments if is_for_all else [project.segment(arguments.segment)]
        with project.edit("Set the crop calendar"):
            for segment in segments:
                _apply_background(segment, arguments)
            crop = require_crop(segments[0])
        return _describe_calendar(segments[0], crop)


def _apply_background(segment: Segment, arguments: Arguments) -> None:
    if arguments.temperatures:
        options = {"planting": arguments.planting, "fahrenheit": arguments.fahrenheit, "add": arguments.add}
        crop_calendar.calendar_from_temperatures(segment, arguments.temperatures, arguments.source, **options)
    elif arguments.source:
        crop_calendar.set_calendar(segment, arguments.source, crop=arguments.crop, add=arguments.add)
    if arguments.shares:
        crop_calendar.load_crop_shares(segment, arguments.shares)
    if arguments.notes is not None:
        crop_calendar.set_weather_notes(segment, arguments.notes)
    if arguments.dates is not None:
        crop_calendar.set_questionnaire_dates(segment, [date for date in arguments.dates if date])


def _describe_calendar(segment: Segment, crop: Crop) -> Output:
    calendar = crop.calendar
    asked = crop_calendar.asked_dates(segment, calendar)
    named = enumerate(zip(stage_names()[calendar.crop], calendar.stages, strict=True), start=1)
    stages = [{"stage": stage, "name": name, "date": date} for stage, (name, date) in named]
    dates = [
        {"date": date, "biostage": round(crop.biostage(date), 2), "asked": date in asked} for date in segment.dates
    ]
    tables = [text_table(list(rows[0]), [list(row.values()) for row in rows]) for rows in (stages, dates)]
    data = {"segment": segment.name, "crop": calendar.crop, "stages": stages, "acquisitions": dates}
    return Output(data, "\n\n".join([f"{crop.profile.title} in {segment.name}", *tables]))


def _declare_questionnaire(parser: Parser) -> None:
    declare_project(parser)
    parser.add_argument(
        "source", nargs="?", metavar="FILE|PRESET", help=f"a TOML file, or {', '.join(questionnaire_presets())}"
    )
    parser.add_argument(
        "--rule", choices=list(DECISION_RULES), help="how the machine decides; the last two are the published rules"
    )
    about_blind = "whether a random fifth of the dots come without a proposal in the window (at first, on)"
    parser.add_argument("--blind-dots", choices=["on", "off"], help=about_blind)


def _questionnaire(arguments: Arguments) -> Output:
    with Project(arguments.project, analyst=arguments.analyst) as project, project.edit("Choose the questionnaire"):
        if arguments.source:
            settings.set_questionnaire(project, arguments.source)
        if arguments.rule:
            settings.set_decision_rule(project, arguments.rule)
        if arguments.blind_dots:
            settings.set_blind_dots(project, arguments.blind_dots == "on")
        chosen = settings.labeling_settings(project)
    title = chosen.questionnaire.title
    count = len(chosen.questionnaire.questions)
    data = {"questionnaire": chosen.name, "questions": count, "rule": chosen.rule, "blind_dots": chosen.blind_dots}
    blind = "A fifth of the dots come without a proposal." if chosen.blind_dots else "Every dot gets a proposal."
    return Output(data, f"{title}: {count} questions, decided by the {chosen.rule} rule. {blind}")


def _declare_profile(parser: Parser) -> None:
    declare_segment(parser)
    parser.add_argument(
        "source", nargs="?", metavar="FILE|CROP", help="a TOML file to use, or a crop for its shipped profile"
    )
    parser.add_argument("--refit", action="store_true", help="move it toward the project's labelled dots")
    parser.add_argument("--save", type=Path, metavar="FILE", help="write it as TOML, to edit or to share")


def _profile(arguments: Arguments) -> Output:
    with opened_segment(arguments) as segment:
        with segment.project.edit("Change a reference profile") if arguments.source else nullcontext():
            crop = profiles.load_profile(segment.project, arguments.source) if arguments.source else None
            if arguments.refit:
                profiles.refit_profile(segment, crop=crop)
        if arguments.save:
            profiles.export_profile(segment, arguments.save, crop=crop)
        profile = profiles.profile_for(segment, crop)
    listing = Listing(
        profile.title,
        ["biostage", "mean", "deviation"],
        list(zip(profile.stages, profile.mean, profile.deviation, strict=True)),
        profile.source,
    )
    return Output({"crop": profile.crop, "profile": listing.as_records()}, listed(listing))


def _declare_analysts(parser: Parser) -> None:
    declare_project(parser)
    parser.add_argument("--truth", action="store_true", help="also score the analysts against truth")


def _analysts(arguments: Arguments) -> Output:
    with Project(arguments.project) as project:
        return listings_output(compare_analysts(project, with_truth=arguments.truth))


def _declare_merge(parser: Parser) -> None:
    declare_project(parser)
    parser.add_argument("copy", type=Path, metavar="COPY", help="a colleague's copy of the project")
    parser.add_argument("--as", dest="name", metavar="NAME", help="put their labels under this name")


def _merge(arguments: Arguments) -> Output:
    with Project(arguments.project, analyst=arguments.analyst) as project:
        count = merge_labels(project, arguments.copy, as_analyst=arguments.name)
    return Output({"merged": count}, f"Merged {counted(count, 'label')}.")


COMMANDS = (
    Subcommand("calendar", "set or show the crop calendar, crop shares and weather", _declare_calendar, _calendar),
    Subcommand(
        "questionnaire", "choose the questionnaire and the machine's rule", _declare_questionnaire, _questionnaire
    ),
    Subcommand("profile", "show, load, refit or save a crop's reference profile", _declare_profile, _profile),
    Subcommand("analysts", "compare the analysts' labels", _declare_analysts, _analysts),
    Subcommand("merge", "take in the labels of a colleague's copy", _declare_merge, _merge),
)
