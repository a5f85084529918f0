"""Functions that are compiled only as parts of the kernels that call them.

By itself Numba optimises each function and makes machine code of it, and does so again for each
caller, which more than doubles the wait. No option turns that off, so this uses classes that Numba
does not promise to keep. A release that they were not tested with takes the public, slower way.
"""

import sys
from collections.abc import Callable
from functools import cache
from typing import Any

import numba
from numba.extending import lower_builtin, register_jitable

NEWEST_TESTED = (0, 68)


def inline(function: Callable[..., Any], allocates: bool) -> None:
    """Let compiled code call a function."""
    if numba.version_info.short > NEWEST_TESTED:
        register_jitable(_nrt=allocates, forceinline=not allocates, error_model="numpy")(function)
        return
    from numba.core import compiler, registry, types
    from numba.core.typing import templates

    known: Any = types

    @cache
    def translated(arguments: tuple[Any, ...]) -> Any:
        flags, target = _quick_flags()(), registry.cpu_target
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        flags.no_rewrites = not allocates  # They are for array expressions.
        flags.nrt, flags.forceinline, flags.error_model = allocates, not allocates, "numpy"
        library = _unfinished()(target.target_context.codegen(), function.__name__)
        contexts = target.typing_context, target.target_context
        return compiler.compile_extra(*contexts, function, arguments, None, flags, {}, library)

    class Typing(templates.AbstractTemplate):  # type: ignore[misc]
        key = function

        def generic(self, arguments: tuple[Any, ...], _: object) -> Any:
            return translated(tuple(map(known.unliteral, arguments))).signature

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        callee = translated(signature.args)
        context.active_code_library.add_linking_library(callee.library)
        return context.call_internal(builder, callee.fndesc, signature, values)

    setattr(sys.modules[function.__module__], function.__name__, function)  # Numba looks there.
    templates.infer_global(function)(Typing)
    lower_builtin(function, known.VarArg(known.Any))(lower)


@cache
def _quick_flags() -> Any:
    from numba.core import compiler

    class Flags(compiler.Flags):  # type: ignore[misc]
        """Numba compares these for each operator that it looks up, one default after another."""

        __slots__ = ()

        def __hash__(self) -> int:
            return len(self._values)

        def __eq__(self, other: object) -> bool:
            return isinstance(other, Flags) and self._values == other._values

    return Flags


@cache
def _unfinished() -> Any:
    from numba.core import codegen

    class Unfinished(codegen.JITCodeLibrary):  # type: ignore[misc]
        """Code that can be linked into a kernel, and cannot be run."""

        def _optimize_final_module(self) -> None:
            pass

        def _finalize_final_module(self) -> None:
            self._finalized = True

    return Unfinished
