"""Compile the kernel once, before the test processes would each do so."""

import compileall
import gc
import os
import signal

import hypothesis

from tests.builds import compile_every_build

hypothesis.settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(hypothesis.HealthCheck),
)
hypothesis.settings.load_profile("seeded")


def pytest_configure(config):
    # The SimPy engine and the solvers make many objects, which need not be searched so often.
    gc.set_threshold(20_000)
    if not hasattr(config, "workerinput") and not config.option.help:
        # A shell's background job ignores Ctrl-C, and the commands under test would inherit that.
        signal.signal(signal.SIGINT, signal.default_int_handler)
        # Where Python may write no bytecode, each command under test would compile the package.
        compileall.compile_dir(config.rootpath / "simrel", quiet=2)
        compile_every_build()
        # The test processes fill the cores already, and idle threads of BLAS spin.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
