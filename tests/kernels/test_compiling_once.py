"""Tasks that start together with a cold cache."""

import subprocess
import sys

# Each process begins to compile only once all are ready, and the compiler is slow enough for them to meet.
TASK = """
import sys, time
from pathlib import Path
from mcsim.kernels.events import listen_to_compiler
from mcsim.kernels import cache, jit

cache._folder_of = lambda module: Path("cache").absolute()
listen_to_compiler(lambda module: time.sleep(0.5))

@jit.kernel
def doubled(x):
    return 2 * x

Path(f"ready-{sys.argv[1]}").touch()
while len(list(Path().glob("ready-*"))) < 2:
    time.sleep(0.01)
print(doubled(2), len(doubled.stats.cache_misses))
"""


def test_one_compiles_and_the_other_loads(tmp_path):
    (tmp_path / "task.py").write_text(TASK)
    options = {"cwd": tmp_path, "stdout": subprocess.PIPE, "text": True}
    tasks = [subprocess.Popen([sys.executable, "task.py", name], **options) for name in "ab"]
    assert sorted(task.communicate(timeout=100)[0] for task in tasks) == ["4 0\n", "4 1\n"]
    assert not list(tmp_path.rglob("*.lock"))
