"""The ways in which functions are compiled, and what makes their cache lapse."""

import contextlib
import hashlib
import inspect
import re
import sys
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import caching, runtime

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    # Every fast-math licence except those that assume away NaN and infinity.
    "fastmath": {"contract", "reassoc", "arcp", "nsz", "afn"},
}
_COMPILES = re.compile(r"^(from|import) (numba|shakefit\.(compiled|[\w.]+\.lanes))\b", re.MULTILINE)


def kernel(function: Function) -> Function:
    """Compile with numba: cached on disk, and free of the GIL so that threads scale.

    Numba checks a cache against the kernel's own file only, yet freezes into it the constants and
    the compiled functions of other files. So the cache is named after those too.
    """
    digest = hashlib.sha256()
    for part in _frozen_parts(sys.modules[function.__module__], set()):
        digest.update(part)
    # Numba names its cache files after this.
    function.__qualname__ += f"_{digest.hexdigest()[:12]}"
    try:
        compiled = numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # Neither the package's folder nor the user's cache can be written.
        return cast(Function, numba.njit(**_OPTIONS)(function))
    return _with_cache(compiled, _Cache)


def quick_kernel(function: Function) -> Function:
    """A `kernel` that loads from its cache without numba's compiler, which takes half a second.

    Only for loops over arrays: sets, strings and the like need symbols that the compiler brings.
    """
    return _with_cache(kernel(function), _QuickCache)


def _with_cache(compiled: Any, kind: type) -> Any:
    if isinstance(getattr(compiled, "_cache", None), caching.FunctionCache):
        compiled._cache.__class__ = kind
    return compiled


class _Cache(caching.FunctionCache):
    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(OSError):  # A full disk must not stop work that has compiled.
            super().save_overload(sig, data)


class _QuickCache(_Cache):
    def load_overload(self, sig: Any, target_context: Any) -> Any:
        runtime.rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)


def subkernel(function: Function) -> Function:
    """A part of a `kernel`, cached with it rather than alone."""
    return cast(Function, numba.njit(no_cfunc_wrapper=True, **_OPTIONS)(function))


def plain_loop(function: Function) -> Function:
    """A `subkernel` that makes no array, and so need not count references to those it is given."""
    return cast(Function, numba.njit(no_cfunc_wrapper=True, _nrt=False, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A `subkernel` that is merged into its caller, to stay in registers. Python cannot call it."""
    bare = {"no_cfunc_wrapper": True, "no_cpython_wrapper": True}
    return cast(Function, numba.njit(forceinline=True, **bare, **_OPTIONS)(function))


def _frozen_parts(module: ModuleType, seen: set[str]) -> Iterator[bytes]:
    """A module's source and constants, then the same of each compiled module that it draws on."""
    seen.add(module.__name__)
    yield _source(module).encode()
    package = module.__name__.partition(".")[0]
    for name, value in _named_values(module, package):
        if (constant := _constant(value)) is not None:
            yield name.encode() + constant
        elif callable(value) and (home := getattr(value, "__module__", None) or "") not in seen:
            is_ours = home.partition(".")[0] == package
            if is_ours and _COMPILES.search(_source(sys.modules[home])):
                yield from _frozen_parts(sys.modules[home], seen)


def _named_values(module: ModuleType, package: str) -> Iterator[tuple[str, Any]]:
    """The globals, with `other.name` in place of each of the package's modules among them."""
    for name, value in sorted(vars(module).items()):
        if not isinstance(value, ModuleType):
            if not name.startswith("__"):
                yield name, value
        elif value.__name__.partition(".")[0] == package:
            for used in sorted(set(re.findall(rf"\b{name}\.(\w+)", _source(module)))):
                yield f"{name}.{used}", getattr(value, used, None)


def _constant(value: Any) -> bytes | None:
    """The content of a value that numba would freeze; None for any other."""
    if isinstance(value, np.ndarray | np.generic):
        return f"{value.dtype}{value.shape}".encode() + value.tobytes()
    if isinstance(value, int | float | complex | str | bytes):
        return repr(value).encode()
    if isinstance(value, tuple):
        return b",".join(_constant(item) or b"" for item in value)
    if isinstance(value, type) and issubclass(value, tuple):
        return repr(getattr(value, "_fields", ())).encode()
    return None


@cache
def _source(module: ModuleType) -> str:
    return Path(inspect.getfile(module)).read_text(encoding="utf-8", errors="replace")
