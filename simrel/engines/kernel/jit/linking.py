"""Has LLVM optimise a build once, as a whole.

Left alone, numba optimises each function together with all that it calls, and makes machine code of
that, which for the kernel takes several times as long and gives slower code. Here a function that
only compiled code calls stays as LLVM text until a program is linked from it.
"""

from collections.abc import Iterator
from typing import Any

from llvmlite import binding
from numba.core.codegen import JITCodeLibrary


class Callee(JITCodeLibrary):  # type: ignore[misc]
    """A function's code that is only ever linked into a `Program`."""

    source = ""

    def add_ir_module(self, module: Any) -> None:
        self.source = str(module)

    def finalize(self) -> None:
        self._finalized = True


class Program(JITCodeLibrary):  # type: ignore[misc]
    """The machine code of a function that Python calls, with all that it calls in turn."""

    def finalize(self) -> None:
        reached = list(_reached(self, set()))
        self._linking_libraries = [each for each in reached if not isinstance(each, Callee)]
        modules = [binding.parse_assembly(e.source) for e in reached if isinstance(e, Callee)]
        names = [each.name for module in modules for each in _defined(module)]
        for module in modules:
            self._final_module.link_in(module)
        for function in map(self._final_module.get_function, names):
            function.linkage = "internal"
            if not any(b"alwaysinline" in each for each in function.attributes):
                function.add_function_attribute("noinline")
        super().finalize()

    def _optimize_final_module(self) -> None:
        # This raises an error for a faulty module. LLVM's optimiser would abort the process.
        self._final_module.verify()
        passes, builder = self._codegen._module_pass_manager(
            opt=2, loop_vectorize=False, slp_vectorize=False
        )
        passes.run(self._final_module, builder)


def _reached(library: Any, seen: set[Any]) -> Iterator[Any]:
    for callee in library._linking_libraries:
        if callee not in seen:
            seen.add(callee)
            yield callee
            if isinstance(callee, Callee):
                yield from _reached(callee, seen)


def _defined(module: Any) -> list[Any]:
    return [function for function in module.functions if not function.is_declaration]
