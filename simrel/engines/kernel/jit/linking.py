"""Has numba optimise the kernel once, as a whole.

Left alone, numba optimises each function together with all that it calls, and makes machine code of
that, which for the kernel takes twice as long and gives slower code. The hooks used here are not
public. If they are renamed they go uncalled, and numba's usual way applies.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _Callee(JITCodeLibrary):  # type: ignore[misc]
    """A function's code that is only ever linked into a `_Program`."""

    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()
        for function in _defined(self._shared_module):
            function.linkage = "linkonce_odr"
        for function in _defined(self._final_module):
            function.linkage = "available_externally"


class _Program(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        for function in _defined(self._final_module):
            if function.linkage.name == "linkonce_odr" and "simrel" in function.name:
                function.linkage = "internal"
                if not any(b"alwaysinline" in each for each in function.attributes):
                    function.add_function_attribute("noinline")
        # This raises an error for a faulty module. LLVM's optimiser would abort the process.
        self._final_module.verify()
        super()._optimize_final_module()


def _defined(module: Any) -> list[Any]:
    return [function for function in module.functions if not function.is_declaration]


class _Linker(Compiler):  # type: ignore[misc]
    library: type

    def define_pipelines(self) -> Any:
        state = self.state
        state.library = self.library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        return super().define_pipelines()


class CalleeCompiler(_Linker):
    library = _Callee


class ProgramCompiler(_Linker):
    library = _Program
