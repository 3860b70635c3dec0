"""Array types, and the decorators of the compiled kernels."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import is_jitted
from numpy.typing import NDArray

from snowcore.common.kernel_parts import compiled_part

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Records = NDArray[Any]  # a structured array, whose fields kernels read as attributes

_Function = TypeVar("_Function", bound=Callable[..., Any])
_BARE = {"_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: _Function) -> _Function:
    """Compile a function that runs without the interpreter lock, and cache it on disk."""
    return _compiled(_stamped(function), nogil=True, cache=True)


def hot_kernel(function: _Function) -> _Function:
    """As `kernel`, for code that allocates nothing: it skips reference counting of arrays."""
    return _compiled(_stamped(function), nogil=True, cache=True, **_BARE)


def step(function: _Function) -> _Function:
    """Compile a part of a hot kernel. It allocates nothing, and Python cannot call it."""
    return compiled_part(function, error_model="numpy", **_BARE)


def inline(function: _Function) -> _Function:
    """As `step`, but copied into each caller, which spares passing it dozens of arrays."""
    return compiled_part(function, error_model="numpy", forceinline=True, **_BARE)


def offsets(groups: Ints, count: int) -> Ints:
    """Where each of `count` groups begins in an array sorted by group, and where the last ends."""
    return np.concatenate([[0], np.cumsum(np.bincount(groups, minlength=count))]).astype(np.int64)


def _compiled(function: _Function, **options: Any) -> _Function:
    return cast(_Function, numba.njit(error_model="numpy", **options)(function))


def _stamped(function: _Function) -> _Function:
    """Name a kernel's cache after all the files it draws on, as numba watches only its own."""
    modules, waiting = {}, [function.__globals__]
    while waiting:
        if (names := waiting.pop())["__name__"] not in modules:
            modules[names["__name__"]] = Path(names["__file__"])
            waiting += [each.py_func.__globals__ for each in names.values() if is_jitted(each)]
    sources = b"".join(path.read_bytes() for _, path in sorted(modules.items()))
    function.__qualname__ += f"_{zlib.crc32(sources):08x}"
    return function
