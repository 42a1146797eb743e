"""Compiling loops with numba, and loading them quickly next time. Importing this module loads numba."""

import hashlib
import inspect
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.runtime.nrt import rtsys

from workstation.core import lane_memory, lane_pairs, lanes, progress

Function = TypeVar("Function", bound=Callable[..., Any])

_SHARED = hashlib.sha256("".join(map(inspect.getsource, (lanes, lane_memory, lane_pairs))).encode()).hexdigest()
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}


class _QuickCache(FunctionCache):
    def load_overload(self, signature: Any, context: Any) -> Any:
        """numba's own first loads its whole compiler and SciPy's algebra, which takes half a second."""
        try:
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        except Exception:  # The usual way still serves a later numba, or says what is wrong.
            return super().load_overload(signature, context)

    def _index_key(self, signature: Any, generator: Any) -> Any:
        """numba itself notices a change only in the loop's own file."""
        return super()._index_key(signature, generator), _SHARED


class _CompileListener(event.Listener):
    def on_start(self, started: event.Event) -> None:
        progress.compiling.append(started.data["dispatcher"])

    def on_end(self, ended: event.Event) -> None:
        progress.compiling.pop()


event.register("numba:compile", _CompileListener())


def loop(function: Function, **options: Any) -> Function:
    """Compile a function that Python calls. Other threads run beside it, and its machine code is kept on disk.

    It must not call BLAS or LAPACK. A division by zero gives infinity or NaN, as in NumPy. `options` are numba's.
    Sorting, fancy indexing and assigning an array to a slice each take seconds to compile, so leave them to the caller.
    """
    compiled: Any = numba.njit(function, nogil=True, **(_OPTIONS | options))
    compiled._cache = _QuickCache(function)
    return cast(Function, compiled)


def part(function: Function, **options: Any) -> Function:
    """Compile a function that only compiled code may call."""
    options = {"forceinline": True, "no_cpython_wrapper": True} | options
    return cast(Function, numba.njit(function, **(_OPTIONS | options)))
