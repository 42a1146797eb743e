"""Saying which argument was wrong, when a script gives a public function a value of the wrong kind."""

import datetime
import inspect
import numbers
import os
import reprlib
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import wraps
from types import NoneType, UnionType
from typing import Any, ParamSpec, TypeVar, get_args, get_origin

from workstation.core.errors import InputError

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")

_LISTS = (Iterable, Collection, Sequence, tuple)
_ALSO_TAKEN: dict[type, type] = {int: numbers.Integral, float: numbers.Real, bool: object}
_WORDS: dict[type, str] = {
    str: "a text",
    int: "a whole number",
    float: "a number",
    NoneType: "None",
    datetime.date: "a date",
    os.PathLike: "a path",
    Mapping: "a dict",
}


class MisuseError(InputError, TypeError):
    """A script that catches the `TypeError` of a wrong argument still does."""


def explaining_misuse(function: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    """Turn the error that an argument of the wrong kind causes into an `InputError` that names it.

    The arguments are compared with their annotations only after a failure, so no call that works is refused.
    """

    @wraps(function)
    def run(*arguments: Arguments.args, **options: Arguments.kwargs) -> Value:
        try:
            return function(*arguments, **options)
        except (TypeError, AttributeError) as error:
            misuse = _misuse_of(function, arguments, options)
            if misuse:
                raise misuse from error
            raise

    return run


def _misuse_of(
    function: Callable[..., object], arguments: Sequence[Any], options: dict[str, Any]
) -> MisuseError | None:
    signature = inspect.signature(function)
    try:
        given = signature.bind(*arguments, **options).arguments
    except TypeError:  # Python's own message names a missing or an unknown argument.
        return None
    for name, value in given.items():
        wanted = signature.parameters[name].annotation
        if not _fits(value, wanted):
            cause = f"The argument {name} of {function.__name__} cannot be {reprlib.repr(value)}."
            return MisuseError(cause, f"Give {_in_words(wanted)}.")
    return None


def _fits(value: object, wanted: Any) -> bool:
    kind = get_origin(wanted) or wanted
    if kind is UnionType:
        return any(_fits(value, choice) for choice in get_args(wanted))
    if kind in _LISTS:
        # An iterator has been used up by now, so what it held cannot be told.
        entries = value if isinstance(value, Collection) else ()
        return isinstance(value, Iterable) and all(_fits(entry, get_args(wanted)[0]) for entry in entries)
    return kind is Any or not isinstance(kind, type) or isinstance(value, _ALSO_TAKEN.get(kind, kind))


def _in_words(wanted: Any) -> str:
    kind = get_origin(wanted) or wanted
    if kind is UnionType:
        return " or ".join(map(_in_words, get_args(wanted)))
    if kind in _LISTS:
        return f"a list, of which each is {_in_words(get_args(wanted)[0])}"
    return _WORDS.get(kind) or f"{'an' if kind.__name__[0] in 'AEIOU' else 'a'} {kind.__name__}"
