"""Compiled code is reused, is never stale, and finds a place when the usual ones cannot be written."""

import os
import shutil
import subprocess
import sys

import pytest
from support import ROOT

KERNEL = "from mcsim.kernels.jit import kernel\n{}\n@kernel\ndef {}():\n    return {}\n"
CALL = "from mcsim.kernels.whittle.outer import outer; print(outer(), sum(outer.stats.cache_hits.values()))"


@pytest.mark.parametrize("home", ["home", "a file/home"])
def test_an_edit_to_a_callee_in_another_folder_is_noticed(tmp_path, home):
    kernels = shutil.copytree(ROOT / "mcsim", tmp_path / "mcsim") / "kernels"
    (tmp_path / "a file").touch()  # nothing can be made below it, even by root
    (tmp_path / "tmp").mkdir()
    environment = {key: value for key, value in os.environ.items() if key not in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME")}
    environment |= {"HOME": str(tmp_path / home), "TMPDIR": str(tmp_path / "tmp")}
    (kernels / "whittle" / "outer.py").write_text(
        KERNEL.format("from mcsim.kernels.filters.inner import inner", "outer", "inner()")
    )

    def call(value):
        (kernels / "filters" / "inner.py").write_text(KERNEL.format("", "inner", value))
        return subprocess.check_output([sys.executable, "-B", "-c", CALL], cwd=tmp_path, env=environment).split()

    assert [call(1), call(1), call(2)] == [[b"1", b"0"], [b"1", b"1"], [b"2", b"0"]]
    assert not list(kernels.rglob("*.nbi"))
