"""Compiling kernel code to object files that need nothing of numba, and the only place that sets its options."""

from collections.abc import Callable
from typing import Any

import numba
from llvmlite import binding
from numba.core.codegen import CPUCodeLibrary, JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from solver.kernel.runtime import instructions
from solver.kernel.runtime.lowering import type_of

# `_nrt=False` is private to numba. It leaves reference counting out, and refuses code that would need it.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True, "no_cpython_wrapper": True}


def dispatcher_of(function: Callable[..., Any], *, inlined: bool) -> Any:
    dispatcher = numba.njit(forceinline=inlined, pipeline_class=_LinkOnlyCompiler, **_OPTIONS)(function)
    template = dispatcher.get_call_template
    # Left alone, numba compiles the function again for every constant that is passed to it.
    dispatcher.get_call_template = lambda args, kws: template(tuple(map(numba.types.unliteral, args)), kws)
    return dispatcher


def type_of_instruction(name: str) -> Any:
    cpu_target.typing_context.refresh()
    return cpu_target.typing_context.resolve_value_type(getattr(instructions, name))


def object_code(function: Callable[..., Any], dispatcher: Any, symbol: str) -> bytes:
    """An object file with the function and all that it calls. It exports the function alone, as `symbol`."""
    *arguments, returned = (kind and type_of(kind) for kind in function.__annotations__.values())
    with global_compiler_lock:
        dispatcher.compile(tuple(arguments))
        compiled = dispatcher.overloads[tuple(arguments)]
        if compiled.signature.return_type != (returned or numba.types.none):
            raise TypeError(f"{function.__name__} returns {compiled.signature.return_type}, not {returned}")
        compiled.library._ensure_finalized()
        library = compiled.library.codegen.create_library(symbol)
        module = library._final_module = compiled.library._final_module.clone()
        for each in (*module.functions, *module.global_variables):
            if each.name == compiled.fndesc.llvm_func_name:
                each.name = symbol
            elif not each.is_declaration:
                each.linkage = binding.Linkage.internal
        CPUCodeLibrary._optimize_final_module(library)
        _check_links(library._final_module)
        return bytes(library.codegen._tm.emit_object(library._final_module))


def _check_links(module: Any) -> None:
    """A call into numba's own libraries would work here, and crash the next process that loads the code."""
    for each in module.functions:
        if each.is_declaration and not each.name.startswith(("llvm.", "PyMem_", "madvise")):
            raise TypeError(f"kernel code cannot call {each.name}")


class _LinkOnlyLibrary(JITCodeLibrary):
    """Skips optimising and emitting each function on its own, which takes half of the time to compile."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _LinkOnlyCompiler(Compiler):
    def define_pipelines(self) -> Any:
        self.state.flags.no_compile = True
        self.state.library = _LinkOnlyLibrary(
            self.state.targetctx.codegen(), self.state.func_id.func_qualname
        )
        return super().define_pipelines()

    def compile_extra(self, function: Any) -> Any:
        # numba files compiled code under its Python entry point. Ours has none, so give it a token.
        result = super().compile_extra(function)._replace(entry_point=object().__sizeof__)
        self.state.targetctx.insert_user_function(result.entry_point, result.fndesc, [result.library])
        return result
