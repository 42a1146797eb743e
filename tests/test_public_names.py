"""What has been released can only grow. After adding to it, run `python -m tests.test_public_names` to pin that too."""

import argparse
import dataclasses
import enum
import importlib
import inspect
import pkgutil
import re
import typing
from functools import cached_property
from pathlib import Path

import pytest

import workstation.core
from workstation.cli.parser import build_parser

SNAPSHOT = Path(__file__).with_name("public_names.txt")
PACKAGES = [
    "workstation",
    "workstation.core",
    *(module.name for module in pkgutil.walk_packages(workstation.core.__path__, "workstation.core.") if module.ispkg),
]
# These classes also serve the workflows. Only the members named here are promised.
PROMISED = {
    "CheckFindings": "drawn answered disagreements opinions confusion_listing",
    "Context": "of describe without_noise",
    "DatedEstimate": "date seen settled mapped estimate hindsight",
    "DecisionTree": "classes channels separability branches",
    "FieldSuggestion": "field name probability reason",
    "Legend": "get find named other",
    "Offer": "bytes collections dates grid season worth_having",
    "OfferedDate": "bytes clear date is_worth_having",
    "OwnMapAccuracy": "dots cover overall users producers pixel_count_bias matrix unmatched cautions listings",
    "PixelCountBias": "mapped estimated bias standard_error low high hectares",
    "Project": "__init__ close edit find_segment is_read_only legend redo segment segments undo",
    "SamplePlan": "allocation has weights shares margins random_dots count listings",
    "SeasonEstimates": "dates cautions listing",
    "Segment": "acquisition acquisitions bands cap dates dots fields green_numbers image name pixels",
    "SegmentChecks": "drawn answered disagreements opinions confusion_listing is_applied one_more_check one_more_dot",
    "Survey": "sites",
}
# These classes are promised whole, but for the members named here, which their heirs and constructors keep back too.
INTERNAL = {
    "AreaEstimate": "rows",
    "Estimate": "scrutiny sowings",
    "Evaluation": "t_tests",
    "RegionalEstimate": "sowings",
    "Training": "clear",
    "WorkstationError": "options",
}


def public_objects():
    modules = map(importlib.import_module, PACKAGES)
    return {f"{module.__name__}.{name}": getattr(module, name) for module in modules for name in module.__all__}


def internal_names(kind):
    return {name for owner in kind.__mro__ for name in INTERNAL.get(owner.__name__, "").split()}


def members(kind):
    """By name, each promised member's function, or None where it has none."""
    found = {field.name: None for field in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else {}
    for owner in reversed(kind.__mro__):
        if owner.__module__.startswith("workstation") and owner.__name__ != "Parameters":
            for name, member in vars(owner).items():
                if not name.startswith("_") or (name == "__init__" and not getattr(kind, "_is_protocol", False)):
                    found[name] = member if isinstance(member, property | cached_property) else getattr(kind, name)
    promised = PROMISED.get(kind.__name__, " ".join(found)).split()
    return {name: found[name] for name in promised if name not in internal_names(kind)}


def promised_parameters(function, internal=()):
    """A parameter that follows an internal one is promised by its keyword only."""
    parameters = []
    by_keyword = False
    for parameter in inspect.signature(function).parameters.values():
        if parameter.name in internal:
            by_keyword = True
        elif parameter.name != "self":
            parameters.append(parameter.replace(kind=parameter.KEYWORD_ONLY) if by_keyword else parameter)
    return parameters


def parameter_facts(name, function, internal=()):
    for place, parameter in enumerate(promised_parameters(function, internal)):
        stars = {parameter.VAR_POSITIONAL: "*", parameter.VAR_KEYWORD: "**"}.get(parameter.kind, "")
        position = (
            f" at {place}" if parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD) else ""
        )
        need = " required" if parameter.default is parameter.empty and not stars else ""
        yield f"{name}({stars}{parameter.name}){position}{need}"


def python_facts():
    for name, value in public_objects().items():
        yield name
        if isinstance(value, enum.EnumType):
            yield from (f"{name}.{member.name} = {member.value!r}" for member in value)
        elif inspect.isclass(value):
            for own, member in members(value).items():
                path = name if own == "__init__" else f"{name}.{own}"
                yield path
                if inspect.isroutine(member) and not isinstance(member, cached_property):
                    yield from parameter_facts(path, member, internal_names(value))
        elif callable(value):
            yield from parameter_facts(name, value)


def command_facts(parser, command="$ workstation"):
    yield command
    positionals = [action for action in parser._actions if not action.option_strings]
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, subparser in action.choices.items():
                yield from command_facts(subparser, f"{command} {name}")
        elif not isinstance(action, argparse._HelpAction):
            takes = {None: "", 0: " (flag)"}.get(action.nargs, f" (takes {action.nargs})")
            for name in action.option_strings or [f"<{positionals.index(action)}>"]:
                yield f"{command} {name}{takes}{' required' if action.required else ''}"
                yield from (f"{command} {name} = {choice}" for choice in action.choices or ())


def facts():
    return list(dict.fromkeys([*python_facts(), *command_facts(build_parser())]))


def pinned_facts():
    return SNAPSHOT.read_text(encoding="utf-8").splitlines()


def breaches(pinned, present):
    """What has gone, and what is newly demanded of a call that was already possible."""
    # A required argument may become optional, and one by keyword may gain a position.
    allowed = {*present, *(re.sub(r" at \d+", "", fact) for fact in present)}
    allowed |= {f"{fact} required" for fact in allowed}
    found = [f"gone: {fact}" for fact in pinned if fact not in allowed]
    with_choices = {fact.split(" = ")[0] for fact in pinned if " = " in fact}
    for fact in sorted(set(present) - set(pinned)):
        owner, option = re.split(r" -| <|\(", fact)[0], fact.split(" = ")[0]
        if fact.endswith(" required") and owner in pinned and re.sub(r" at \d+", "", fact) not in pinned:
            found.append(f"newly required: {fact}")
        elif fact.startswith("$") and option != fact and option in pinned and option not in with_choices:
            found.append(f"newly limited: {fact}")
    return found


def our_types(hint):
    if inspect.isclass(hint) and hint.__module__.startswith("workstation"):
        yield hint
    for part in hint if isinstance(hint, list) else typing.get_args(hint):
        yield from our_types(part)


def hints_of(value, internal=()):
    if not inspect.isclass(value):
        hints = typing.get_type_hints(value) if callable(value) else {}
        return [hint for name, hint in hints.items() if name not in internal]
    fields, hints = typing.get_type_hints(value), []
    for name, member in members(value).items():
        function = getattr(member, "fget", None) or getattr(member, "func", member)
        if name in fields:
            hints.append(fields[name])
        elif inspect.isroutine(function):
            hints += hints_of(function, internal_names(value))
    return hints


def test_nothing_released_is_removed_or_changed():
    assert breaches(pinned_facts(), facts()) == []


def test_all_that_is_public_is_pinned():
    unpinned = sorted(set(facts()) - set(pinned_facts()))
    assert not unpinned, (
        f"These are public, but not yet in {SNAPSHOT.name}: {unpinned}. Once released, they must stay for ever. "
        "If that is meant, run `python -m tests.test_public_names` to add them."
    )


@pytest.mark.parametrize(
    ("present", "count"),
    [
        (["f", "f(a) at 0 required", "f(b) at 1", "f(c)", "g", "g(a) at 0 required"], 0),
        (["f", "f(a) at 0", "f(b) at 1"], 0),
        (["f", "f(a) at 0 required"], 1),
        (["f", "f(a) at 0 required", "f(c) at 1", "f(b) at 2"], 1),
        (["f", "f(a) at 0 required", "f(b) at 1", "f(c) required"], 1),
    ],
    ids=["added", "made optional", "removed", "moved", "newly required"],
)
def test_only_a_change_that_breaks_a_caller_is_a_breach(present, count):
    assert len(breaches(["f", "f(a) at 0 required", "f(b) at 1"], present)) == count


@pytest.mark.parametrize(
    ("pinned", "present", "count"),
    [
        (["f", "f(a)"], ["f", "f(a) at 0"], 0),
        (["f", "f(a) at 0"], ["f", "f(a)"], 1),
        (["$ c", "$ c --a", "$ c --a = x"], ["$ c", "$ c --a", "$ c --a = x", "$ c --a = y", "$ c --b"], 0),
        (["$ c", "$ c --a", "$ c --a = x"], ["$ c", "$ c --a", "$ c --a = y"], 1),
        (["$ c", "$ c --a"], ["$ c", "$ c --a", "$ c --a = x"], 1),
        (["$ c"], ["$ c", "$ c --a required"], 1),
    ],
    ids=["given a position", "made keyword-only", "added", "choice renamed", "limited to choices", "newly required"],
)
def test_keywords_and_flags_may_only_allow_more(pinned, present, count):
    assert len(breaches(pinned, present)) == count


def test_the_attributes_that_no_class_declares_stay(segment):
    project, error = segment.project, workstation.InputError("Cause.", "Remedy.")
    assert (project.analyst, project.folder.name, project.sees_others) == ("Ann", "小麦 2024", False)
    assert (segment.grid.shape, error.cause, error.remedy) == ((60, 80), "Cause.", "Remedy.")


def test_every_type_in_a_public_signature_is_public():
    public = public_objects()
    types = {value for value in public.values() if inspect.isclass(value)}
    used = {(name, kind) for name, value in public.items() for kind in our_types(hints_of(value))}
    assert {(name, kind) for name, kind in used if kind not in types} == set()


if __name__ == "__main__":
    if broken := breaches(pinned_facts(), facts()):
        raise SystemExit("\n".join(broken))
    SNAPSHOT.write_text("\n".join(facts()) + "\n", encoding="utf-8")
