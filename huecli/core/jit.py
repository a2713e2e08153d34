"""Run *kernels*: loops that Numba compiles once, and that later runs load as machine code.

Importing Numba takes longer than coloring a small picture, so only a first run does it.
"""

import ctypes
import threading
from collections.abc import Callable, Iterator
from functools import cache
from numbers import Integral
from typing import Any, TypeVar, cast

import numpy as np

from huecli.core import progress
from huecli.core.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])
Signature = tuple[str | tuple[str, int, str], ...]
"""A scalar's type, or an array's with its dimensions and layout, for each argument."""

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


@cache
def _llvm() -> tuple[Any, Any, Any]:
    """Return LLVM, its model of this processor, and the linker that holds the loaded kernels."""
    from llvmlite import binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
        *_processor(llvm), opt=3, jit=True
    )
    return llvm, machine, llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)


def _compiled(function: Callable[..., Any], signature: Signature, name: str) -> tuple[bytes, bool]:
    """Return an object file that has the function under this name, and whether it needs Numba."""
    progress.announce(
        "compiling kernels for this machine; this takes some seconds and happens once"
    )
    import numba
    from numba.extending import register_jitable

    # Reordering sums lets loops vectorize. NaN and infinity keep their meaning.
    fastmath = {"reassoc", "contract", "nsz", "arcp"}
    options = {"error_model": "numpy", "fastmath": fastmath, "_nrt": False}
    while _helpers:
        register_jitable(**options)(_helpers.pop())
    types = tuple(
        getattr(numba, each)
        if isinstance(each, str)
        else numba.types.Array(numba.from_dtype(np.dtype(each[0])), *each[1:])
        for each in signature
    )
    dispatcher = numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **options)(function)
    dispatcher.compile(types)
    llvm, machine, _ = _llvm()
    module = llvm.parse_assembly(dispatcher.inspect_llvm(types))
    imported = [each.name for each in module.functions if each.is_declaration]
    for each in *module.functions, *module.global_variables:
        if each.name == dispatcher.overloads[types].fndesc.llvm_func_name:
            each.name = name
        elif not each.is_declaration:
            each.linkage = "internal"
    # Numba's runtime, Python's and Intel's vector math are there only while Numba is loaded.
    needs_numba = any(each.startswith(("numba", "NRT", "Py", "_")) for each in imported)
    return machine.emit_object(module), needs_numba


def _load(function: Callable[..., Any], signature: Signature) -> Callable[..., int]:
    llvm, _, linker = _llvm()
    processor = llvm.get_process_triple(), *_processor(llvm)
    entry = KernelCache(function, (signature, processor, llvm.llvm_version_info))
    if (code := entry.read()) is None:
        code, needs_numba = _compiled(function, signature, entry.name)
        if not needs_numba:
            entry.write(code)
    linker.add_object_file(llvm.ObjectFileRef.from_data(code))
    linker.finalize_object()
    return ctypes.CFUNCTYPE(ctypes.c_int)(linker.get_function_address(entry.name))


def kernel(function: Function) -> Function:
    """Compile `function` on first use. It runs without the GIL.

    It takes arrays, integers and floats, returns nothing, and is handed the arrays that it works
    in. The cache notices edits to its own file only, so it uses no other file's code or constants.
    """
    loaded: dict[Signature, Callable[..., int]] = {}

    def call(*arguments: Any) -> None:
        if (signature := tuple(map(_type_of, arguments))) not in loaded:
            with _lock:
                if signature not in loaded:
                    loaded[signature] = _load(function, signature)
        result, error = ctypes.c_void_p(), ctypes.c_void_p()
        words = (word for argument in arguments for word in _words(argument))
        if loaded[signature](ctypes.byref(result), ctypes.byref(error), *words) > 0:
            raise RuntimeError(f"the kernel {function.__name__} raised an exception")

    return cast(Function, call)


def helper(function: Function) -> Function:
    """Mark a function that kernels of the same file call."""
    _helpers.append(function)
    return function
