"""numba's compiler, with the passes that the kernel needs and no others."""

from typing import Any

from numba.core import ir, typed_passes, untyped_passes
from numba.core.compiler import Compiler
from numba.core.compiler_machinery import FunctionPass, LoweringPass, PassManager, register_pass
from numba.core.ir_utils import build_definitions

from simrel.engines.kernel.builds import Build
from simrel.engines.kernel.jit.intrinsics import STAND_INS
from simrel.engines.kernel.jit.linking import Callee, Program


@register_pass(mutates_CFG=False, analysis_only=False)
class _FixSwitches(FunctionPass):  # type: ignore[misc]
    """Put the build's constants where a function reads them, as in `sim.has_extras`.

    numba then prunes the branches that they rule out, and never compiles what only those call.
    This pass also puts in the `STAND_INS`.
    """

    _name = "simrel_fix_switches"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        code = state.func_ir
        arguments = dict(zip(code.arg_names, state.args, strict=True))
        for block in code.blocks.values():
            for assignment in block.find_insts(ir.Assign):
                read = assignment.value
                if getattr(read, "op", None) == "getattr" and read.attr in Build._fields:
                    build = arguments[read.value.name].build
                    assignment.value = ir.Const(getattr(build, read.attr), read.loc)
                elif isinstance(read, ir.Global) and read.name in STAND_INS:
                    read.value = STAND_INS[read.name]
        code._definitions = build_definitions(code.blocks)
        return True


@register_pass(mutates_CFG=False, analysis_only=True)
class _OfferToCallers(LoweringPass):  # type: ignore[misc]
    """numba looks a function up by its machine code. A `Callee` has none, and needs a key."""

    _name = "simrel_offer_to_callers"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        # Any built-in method will do that is this function's alone. It is never called.
        key = state.library.__sizeof__
        state.cr = state.cr._replace(cfunc=key)
        state.targetctx.insert_user_function(key, state.cr.fndesc, [state.library])
        return False


_TO_LLVM = [
    untyped_passes.TranslateByteCode,
    untyped_passes.FixupArgs,
    untyped_passes.IRProcessing,
    _FixSwitches,
    untyped_passes.DeadBranchPrune,
    untyped_passes.ReconstructSSA,
    typed_passes.NopythonTypeInference,
    typed_passes.PreLowerStripPhis,
    typed_passes.IRLegalization,
    typed_passes.NativeLowering,
]


class _Compiler(Compiler):  # type: ignore[misc]
    def _pipelines(self, library: type, passes: list[Any]) -> list[Any]:
        state, pipeline = self.state, PassManager("simrel")
        state.library = library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        for each in [*passes, typed_passes.NoPythonBackend]:
            pipeline.add_pass(each, each.name())
        pipeline.finalize()
        return [pipeline]


class CalleeCompiler(_Compiler):
    def define_pipelines(self) -> list[Any]:
        self.state.flags.no_compile = True
        return self._pipelines(Callee, [*_TO_LLVM, _OfferToCallers])


class ProgramCompiler(_Compiler):
    def define_pipelines(self) -> list[Any]:
        return self._pipelines(Program, _TO_LLVM)
