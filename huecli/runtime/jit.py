"""Run *kernels*: loops that Numba compiles once, and that later runs load as machine code.

Importing Numba takes longer than coloring a small picture, so only a first run does it.
"""

import ctypes
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from numbers import Integral
from types import CodeType, FunctionType
from typing import Any, TypeVar, cast

import numpy as np

from huecli.errors import FileError
from huecli.runtime import progress
from huecli.runtime.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])
Signature = tuple[str | tuple[str, int, str], ...]
"""A scalar's type, or an array's with its dimensions and layout, for each argument."""

_OWN_CODE = sys._getframe().f_code
# LLVM's linker tells of no missing symbol. It then fills in none at all, so this one stays null.
_PROBE = "\n@huecli_probe = external global i8\n@huecli_linked = global ptr @huecli_probe"

_lock = threading.Lock()
_helpers: list[Callable[..., Any]] = []  # that Numba has yet to hear of


def _type_of(value: Any) -> str | tuple[str, int, str]:
    if isinstance(value, np.ndarray):
        return value.dtype.str, value.ndim, "C" if value.flags.c_contiguous else "A"
    return "int64" if isinstance(value, Integral) else "float64"


def _words(value: Any) -> Iterator[Any]:
    """Yield an argument as Numba's calling convention passes it. An array has no owner."""
    if isinstance(value, np.ndarray):
        fields = 0, 0, value.size, value.itemsize, value.ctypes.data, *value.shape, *value.strides
        yield from map(ctypes.c_ssize_t, fields)
    else:
        yield ctypes.c_int64(value) if isinstance(value, Integral) else ctypes.c_double(value)  # type: ignore[arg-type]


def _processor(llvm: Any) -> tuple[str, str]:
    """Return this processor's name and features. LLVM cannot list those of every kind."""
    try:
        return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        return llvm.get_host_cpu_name(), ""


def _machine() -> tuple[Any, Any]:
    """Return LLVM and a new model of this processor."""
    from llvmlite import binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    return llvm, target.create_target_machine(*_processor(llvm), opt=3, jit=True)


@cache
def _may_be_tuned() -> bool:
    """Tell whether the program used Numba before, with settings that outlast `_untuned_numba`."""
    config = sys.modules.get("numba.core.config")
    lasting = "NUMBA_OPT", "NUMBA_CPU_NAME", "NUMBA_CPU_FEATURES", "NUMBA_ENABLE_AVX"
    return config is not None and any(name in config._env_reloader.old_environ for name in lasting)


@contextmanager
def _untuned_numba() -> Iterator[Any]:
    """Yield Numba with its default settings, whatever its variables and its file say."""
    import numba

    config: Any = numba.config
    config.reload_config()
    tuned = dict(vars(config))
    config._env_reloader.process_environ({"NUMBA_NUM_THREADS": str(config.NUMBA_NUM_THREADS)})
    try:
        yield numba
    finally:
        vars(config).update(tuned)


def _compiled(function: Callable[..., Any], signature: Signature) -> tuple[bytes, bool]:
    """Return an object file that has the function, and whether it may serve other processes."""
    progress.announce(
        "compiling kernels for this machine; this takes some seconds and happens once"
    )
    is_tuned = _may_be_tuned()
    # Reordering sums lets loops vectorize. NaN and infinity keep their meaning.
    fastmath = {"reassoc", "contract", "nsz", "arcp"}
    options = {"error_model": "numpy", "fastmath": fastmath, "_nrt": False}
    with _untuned_numba() as numba:
        while _helpers:
            numba.extending.register_jitable(**options)(_helpers.pop())
        types = tuple(
            getattr(numba, each)
            if isinstance(each, str)
            else numba.types.Array(numba.from_dtype(np.dtype(each[0])), *each[1:])
            for each in signature
        )
        jitted = numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **options)(function)
        jitted.compile(types)
    llvm, machine = _machine()
    module = llvm.parse_assembly(jitted.inspect_llvm(types) + _PROBE)
    imported = [each.name for each in module.functions if each.is_declaration]
    for each in *module.functions, *module.global_variables:
        if each.name == jitted.overloads[types].fndesc.llvm_func_name:
            each.name = "huecli_kernel"
        elif not each.is_declaration and each.name != "huecli_linked":
            each.linkage = "internal"
    # Numba's runtime, Python's and Intel's vector math are there only while Numba is loaded.
    needs_numba = any(each.startswith(("numba", "NRT", "Py", "_")) for each in imported)
    return machine.emit_object(module), not (needs_numba or is_tuned)


def _linked(code: bytes) -> Callable[..., int] | None:
    """Return the kernel in an object file, unless it calls something that this process lacks."""
    llvm, machine = _machine()
    llvm.add_symbol("huecli_probe", 1)
    linker = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    linker.add_object_file(llvm.ObjectFileRef.from_data(code))
    linker.finalize_object()
    start, probe = map(linker.get_function_address, ("huecli_kernel", "huecli_linked"))
    if not (start and probe and ctypes.c_void_p.from_address(probe).value):
        return None
    linker.detach()  # the code lives as long as the process
    return ctypes.CFUNCTYPE(ctypes.c_int)(start)


def _load(function: FunctionType, module: CodeType, signature: Signature) -> Callable[..., int]:
    llvm, _ = _machine()
    variant = signature, llvm.get_process_triple(), _processor(llvm), llvm.llvm_version_info
    entry = KernelCache(function, variant, (module, _OWN_CODE))
    if (code := entry.read()) and (linked := _linked(code)):
        return linked
    code, is_portable = _compiled(function, signature)
    if not (linked := _linked(code)):
        cause = f"its kernel {function.__name__} did not link; reinstall numba and llvmlite"
        raise FileError(module.co_filename, cause)
    if is_portable:
        entry.write(code)
    return linked


def kernel(function: Function) -> Function:
    """Compile a module's `function` on first use. It runs without the GIL.

    It takes arrays, integers and floats, returns nothing, and is handed the arrays that it works
    in. The cache notices edits to its own file only, so it uses no other file's code or constants.
    """
    loaded: dict[Signature, Callable[..., int]] = {}
    module = sys._getframe(1).f_code  # as it was imported; its file may change afterward

    def call(*arguments: Any) -> None:
        if (signature := tuple(map(_type_of, arguments))) not in loaded:
            with _lock:
                if signature not in loaded:
                    loaded[signature] = _load(cast(FunctionType, function), module, signature)
        result, error = ctypes.c_void_p(), ctypes.c_void_p()
        words = (word for argument in arguments for word in _words(argument))
        if loaded[signature](ctypes.byref(result), ctypes.byref(error), *words) > 0:
            raise RuntimeError(f"the kernel {function.__name__} raised an exception")

    return cast(Function, call)


def helper(function: Function) -> Function:
    """Mark a function that kernels of the same file call."""
    _helpers.append(function)
    return function
