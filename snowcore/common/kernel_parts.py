"""Compile the parts of a kernel as far as LLVM's code only, and once for each type.

Left alone, numba optimises each part together with all that it calls, and makes machine code of it
that nothing runs; and it does so again for each constant that is passed. Where parts nest deeply,
that takes most of a first run. The kernel that links the parts still optimises them all.
"""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _LinkedOnly(JITCodeLibrary):
    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda name, env: None)  # no machine code, so no globals

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _PartCompiler(Compiler):
    def __init__(self, typing: Any, target: Any, library: Any, *others: Any) -> None:
        super().__init__(typing, target, _LinkedOnly(target.codegen(), "part"), *others)


def compiled_part(function: Callable[..., Any], **options: Any) -> Any:
    """A function that only compiled code can call."""
    options |= {"pipeline_class": _PartCompiler, "no_cpython_wrapper": True}
    part: Any = numba.njit(**options)(function)
    template = part.get_call_template
    part.get_call_template = lambda types, named: template(
        tuple(map(numba.types.unliteral, types)), named
    )
    return part
