"""A fingerprint changes with the code that a function can reach, and with nothing else."""

import pytest

from mcsim.engine.user_code.finding import find_target

FILES = {
    "m.py": """
import numpy as np
import mcsim
import patches
from math import floor as rounded
from pack import tools
from starred import *

LIMIT, UNUSED = 1, np.ones(2)
TABLE = {}
TABLE["a"] = 3

def register(function):
    TABLE[function.__name__] = function

@register
def registered():
    return 4

class Scale:
    factor = 5

def f(data):
    "Its docstring."
    from late import shift  # a comment
    return rounded(LIMIT * tools.used() * Scale.factor * star()) + TABLE["a"] + shift + mcsim.elw(data).d

@np.vectorize
def other(data):
    return 6

def by_text(data):
    return globals()["other"](data)

if __name__ == "__main__":
    print(7)
""",
    "pack/__init__.py": "",
    "pack/tools.py": "from .deep import value\ndef used():\n    return value\ndef unused():\n    return 8\n",
    "pack/deep.py": "value = 9\n",
    "patches.py": "import numpy\nnumpy.seterr(all='ignore')\n",
    "starred.py": "from m import *\ndef star():\n    return 10\n",
    "late.py": "shift = 11\n",
}


def moves(folder, name, old, new):
    """Whether an edit changes the fingerprint."""
    assert any(old in text for text in FILES.values())
    (folder / "pack").mkdir()
    versions = []
    for replacement in (old, new):
        for path, text in FILES.items():
            (folder / path).write_text(text.replace(old, replacement))
        versions.append(find_target(name, folder).fingerprint)
    return versions[0] != versions[1]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("Its docstring", "Another"),
        ('    "Its docstring."\n', ""),
        ("  # a comment", "\n\n"),
        ("\n", "\r\n"),
        ("return 6", "return 0"),
        ("return 8", "return 0"),
        ("print(7)", "print(0)"),
        ("class Scale", "import os\nNEW = np.ones(3)\ndef new(): pass\nclass Scale"),
    ],
)
def test_an_edit_out_of_reach_changes_nothing(tmp_path, old, new):
    assert not moves(tmp_path, "m.f", old, new)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("= 1,", "= 1.0,"),
        *((text, text[:-1] + "2") for text in ("] = 3", "return 4", "factor = 5", "= 9", "return 10", "= 11")),
        ("floor", "ceil"),
        ("ignore", "raise"),
        ("mcsim.elw", "mcsim.lw"),
    ],
)
def test_an_edit_within_reach_is_noticed(tmp_path, old, new):
    assert moves(tmp_path, "m.f", old, new)


def test_a_function_that_finds_names_by_their_text_reaches_everything(tmp_path):
    assert moves(tmp_path, "m.by_text", "return 6", "return 0")
