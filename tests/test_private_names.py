"""Other libraries may move their private names in any release. Each is used in one place, which can do without it."""

import os
import re
import subprocess
import sys

import pytest
from test_layers import IMPORTS

import mcsim

PRIVATE = {
    "numba.core": {"mcsim.kernels.cache", "mcsim.kernels.events"},
    "numba.np.random": {"mcsim.kernels.normals"},
    "joblib.externals.loky.backend": {"mcsim.engine.backends.local.pool"},  # no run with workers passes without it
    "joblib.externals.loky.backend.utils": {"mcsim.engine.backends.local.pool"},
}
SAMPLE = "import mcsim; print(mcsim.simulate('independent', 40)[-1, 0])"
WITHOUT = """
import builtins
usual = builtins.__import__

def only_public(name, names=None, *rest, **more):
    if name.startswith(("numba.core", "numba.np")) and names["__name__"].startswith("mcsim"):
        raise ImportError(name)
    return usual(name, names, *rest, **more)

builtins.__import__ = only_public
"""


def test_each_private_module_is_imported_where_it_is_known_to_be():
    found = {}
    for module, names in IMPORTS.items():
        for name in names:
            if re.match(r"(numba|joblib|submitit)\.(?!extending$|helpers$)", name):
                found.setdefault(name, set()).add(module)
    assert found == PRIVATE


def printed(code, **variables):
    return subprocess.check_output([sys.executable, "-c", code], env=os.environ | variables, text=True).split()


def test_without_numbas_private_names_the_numbers_are_the_same():
    (number,) = printed(WITHOUT + SAMPLE)
    assert float(number) == pytest.approx(mcsim.simulate("independent", 40)[-1, 0], rel=1e-14)


def test_numba_disable_jit_holds_for_the_users_functions_alone(tmp_path):
    users = "; import numba; print(type(numba.njit(lambda: 1)).__name__)"
    number, kind = printed(SAMPLE + users, NUMBA_DISABLE_JIT="1", NUMBA_CACHE_DIR=str(tmp_path))
    assert (float(number), kind) == (mcsim.simulate("independent", 40)[-1, 0], "function")
