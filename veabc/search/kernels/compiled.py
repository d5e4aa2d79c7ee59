"""The decorators that compile kernels with numba, and the cache in which their machine code is kept."""

import atexit
import fcntl
import hashlib
import os
import shutil
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import llvmlite.binding
import numba
import numpy as np
from numba.core import codegen, compiler, event
from numba.extending import register_jitable

from veabc.sources import digest_of_bytes

Function = TypeVar("Function", bound=Callable[..., Any])

# A process that has waited this long for another to finish compiling says so.
LOCK_NOTICE_SECONDS = 30

# Counting references to arrays at every call costs more than the work itself, so numba's runtime (NRT) is turned off.
# As a result a kernel cannot allocate memory, and Python must hand it every array.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

# Kernels use these casts. numba tests every signed index for being negative, so indices in hot loops are unsigned.
signed: Callable[[Any], int] = np.int64  # type: ignore[assignment]
unsigned: Callable[[Any], int] = np.uint32  # type: ignore[assignment]


class _LinkOnlyLibrary(codegen.JITCodeLibrary):
    """The code of a function that only kernels call, which is optimised as a part of each of them.

    numba would also optimise it and make machine code for it on its own, with all that it calls, at every level of the
    calls. This overrides a private method of numba. If that has gone, compiling only takes longer.
    """

    def _optimize_final_module(self) -> None:
        library: Any = self
        for function in library._final_module.functions:
            if not function.is_declaration and function.linkage == llvmlite.binding.Linkage.external:
                function.linkage = "linkonce_odr"
        # Callers link to this copy. Nothing uses the original's functions, so the optimiser drops them at once.
        library._shared_module = library._final_module.clone()
        super()._optimize_final_module()


class _LinkOnlyCompiler(compiler.Compiler):
    """numba's usual compiler, but for the library into which it puts the code."""

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        self.state.library = _LinkOnlyLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


def inlined(function: Function) -> Function:
    """Mark a small function of the inner loops, so that its body is compiled into each function that calls it."""
    return register_jitable(forceinline=True, pipeline_class=_LinkOnlyCompiler, **_OPTIONS)(function)


def compiled(function: Function) -> Function:
    """Mark a larger function that kernels call, and that need not be inlined."""
    return register_jitable(pipeline_class=_LinkOnlyCompiler, **_OPTIONS)(function)


def kernel(function: Function) -> Function:
    """Mark a function that Python calls. It is compiled at its first call, and its machine code is cached on disk."""
    # numba notices a change to the function's own file only, so the folder is named after a digest of that
    # file and of all that it imports.
    previous_folder = numba.config.CACHE_DIR  # type: ignore[attr-defined]
    folder = cache_folder() / _processor_type() / digest_of_bytes(function.__module__)
    numba.config.CACHE_DIR = str(folder)  # type: ignore[attr-defined]
    try:
        dispatcher: Any = numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = previous_folder  # type: ignore[attr-defined]
    _speed_up_cache_loading(dispatcher)
    return dispatcher


def _speed_up_cache_loading(dispatcher: Any) -> None:
    """Make numba load cached machine code without first importing its compiler and scipy, which takes half a second.

    This relies on private parts of numba. If they have gone or changed, numba's standard loader is used.
    """
    with suppress(AttributeError):
        disk_cache = dispatcher._cache
        standard_load = disk_cache.load_overload

        def load(*arguments: Any, **keywords: Any) -> Any:
            try:
                from numba.core.runtime import rtsys

                signature, context = arguments
                rtsys.initialize(context)
                return disk_cache._load_overload(signature, context)
            except (ImportError, AttributeError, TypeError, ValueError):
                return standard_load(*arguments, **keywords)

        disk_cache.load_overload = load


@cache
def _processor_type() -> str:
    """Return a short digest of the type of processor, so that each type gets a cache folder of its own.

    If nodes of two types compiled into one folder at once, each could end up with the other's machine code.
    """
    description = [
        llvmlite.binding.get_host_cpu_name(),
        *(os.environ.get(f"NUMBA_CPU_{key}") for key in ("NAME", "FEATURES")),
    ]
    with suppress(RuntimeError):
        description.append(llvmlite.binding.get_host_cpu_features().flatten())
    return hashlib.sha256(repr(description).encode()).hexdigest()[:8]


@contextmanager
def compiling(name: str, kind: str = "solver") -> Iterator[None]:
    """Wrap the first calls of some kernels, so that one process compiles at a time and tells the user.

    `name` and `kind` say whose kernels they are, as in "the hybrid solver" or "the evaluator of veabc.search".
    """
    with (cache_folder() / f"{name}.lock").open("a") as lock:
        message = f"Waiting for whoever holds {lock.name}\n"
        notice = threading.Timer(LOCK_NOTICE_SECONDS, sys.stderr.write, [message])
        notice.start()
        try:
            # Some shared file systems have no locks. Several processes then compile at once, which is safe because
            # numba renames complete files into place.
            with suppress(OSError):
                fcntl.flock(lock, fcntl.LOCK_EX)
        finally:
            notice.cancel()
        with event.install_listener("numba:compile", _CompilationNotice(f"the {name} {kind}")):
            yield


@cache
def cache_folder() -> Path:
    """Return the folder for machine code: VEABC_CACHE, or else the user's cache folder, or else a temporary one.

    A folder is skipped unless this user owns it and can write to it. The last resort is removed at exit.
    """
    candidates = [
        os.environ.get("VEABC_CACHE"),
        os.path.join(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "veabc"),
        os.path.join(tempfile.gettempdir(), f"veabc-cache-{os.getuid()}"),
    ]
    for candidate in filter(None, candidates):
        with suppress(OSError):
            folder = Path(candidate).absolute()
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            # The cache holds code that will be run, so another user's folder is never trusted.
            if folder.stat().st_uid == os.getuid():
                return folder
    folder = Path(tempfile.mkdtemp(prefix="veabc-cache-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


class _CompilationNotice(event.Listener):
    """A listener that prints one line when numba first starts to compile, and none if the code is cached."""

    def __init__(self, subject: str) -> None:
        self._message = f"Compiling {subject}. This takes some seconds, and happens once.\n"

    def on_start(self, event: event.Event) -> None:
        sys.stderr.write(self._message)
        self._message = ""

    def on_end(self, event: event.Event) -> None:
        sys.stderr.flush()
