"""Compiled code is reused, is never stale, and finds a place when the usual ones cannot be written."""

import errno
import os
import shutil
import subprocess
import sys

import numba
import pytest
from support import ROOT

from mcsim.kernels import cache, jit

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


def halved(x):
    return x / 2


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """Calls a kernel as a new process would, and says whether the cache served it."""
    monkeypatch.setattr(cache, "_folder_of", lambda _: tmp_path)

    def call(x):
        compiled = jit.kernel(halved)
        assert compiled(x) == x / 2
        return bool(compiled.stats.cache_hits)

    return call


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize(
    "damage", [lambda data: data[: len(data) // 2], lambda data: data[:-99] + bytes(8) + data[-91:]]
)
def test_a_damaged_file_is_healed(fresh, tmp_path, suffix, damage):
    fresh(3)
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    assert [fresh(3), fresh(3)] == [False, True]


def test_code_that_another_process_saved_under_the_same_number_is_not_run(fresh, tmp_path):
    assert [fresh(3), fresh(2.5)] == [False, False]
    first, second = sorted(tmp_path.rglob("*.nbc"))
    shutil.copyfile(first, second)
    assert not fresh(2.5)


def test_a_full_disk_only_costs_the_cache(fresh, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "replace", full)
    assert [fresh(3), fresh(3)] == [False, False]


def test_each_kind_of_cpu_has_its_own_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(cache, "_machine", cache._machine.__wrapped__)
    for name in ("znver3", "skylake"):
        monkeypatch.setattr(numba.config, "CPU_NAME", name)
        cache._folder_of.__wrapped__("spectra.fourier")
    assert len(list((tmp_path / "mcsim").iterdir())) == 2


@pytest.mark.parametrize("on_terminal", [True, False])
def test_a_terminal_is_told_of_compiling_once_and_not_of_loading(fresh, capsys, monkeypatch, on_terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: on_terminal)
    monkeypatch.setattr(halved, "__module__", "mcsim.kernels.halved")
    monkeypatch.setitem(sys.modules, "mcsim.kernels.halved", sys.modules[__name__])
    for expected in (on_terminal, 0):
        jit.announce.cache_clear()
        fresh(3), fresh(2.5)
        assert capsys.readouterr().err.count("Compiling") == expected
