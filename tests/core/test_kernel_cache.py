import shutil
import subprocess
import sys
from pathlib import Path

import pmlr_core

KERNEL = """
from ..numbers_for_test import FACTOR
from .helper_for_test import added
from .jit import compiled

@compiled
def kernel():
    return FACTOR * added()
"""
HELPER = "from .jit import inlined\n\n@inlined\ndef added():\n    return {}\n"
CALL = "from pmlr_core.kernel.for_test import kernel; print(kernel(), len(kernel.stats.cache_hits))"


def test_a_kernel_is_compiled_again_when_only_a_helper_or_a_constant_changes(tmp_path):
    package = tmp_path / "pmlr_core"
    shutil.copytree(Path(pmlr_core.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    (package / "kernel/for_test.py").write_text(KERNEL)

    def value_and_cache_hits(added, factor):
        (package / "kernel/helper_for_test.py").write_text(HELPER.format(added))
        (package / "numbers_for_test.py").write_text(f"FACTOR = {factor}\n")
        return subprocess.check_output([sys.executable, "-B", "-c", CALL], cwd=tmp_path, text=True).split()

    assert value_and_cache_hits(added=1, factor=10) == ["10", "0"]
    assert value_and_cache_hits(added=1, factor=10) == ["10", "1"]
    assert value_and_cache_hits(added=2, factor=10) == ["20", "0"]
    assert value_and_cache_hits(added=2, factor=30) == ["60", "0"]
