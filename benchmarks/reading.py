"""The reader's time and memory grow linearly with a file, in each layout."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import Figure, peak, seconds
from mcsim.reading.sample import read

SIZES = (10_000, 100_000)


def _walks(rows, columns):
    values = np.random.default_rng(0).standard_normal((rows, columns)).cumsum(axis=0).round(4)
    hours = pd.date_range("2000", periods=rows, freq="h", name="date")
    return pd.DataFrame(values, hours, [f"s{column}" for column in range(columns)])


def _long(frame):
    return frame.rename_axis(columns="name").stack().rename("value").to_csv()


def _paged(size):
    header, *lines = _walks(size, 2).to_csv(sep=" ", date_format="%Y-%m-%dT%H:%M").splitlines(True)
    return "".join(f"\n# a page\n{header}{''.join(lines[at : at + 20])}" for at in range(0, size, 20))


# Each makes a text with 2 * size values.
LAYOUTS = {
    "more rows": lambda size: _walks(size, 2).to_csv(),
    "more columns under stacked names": lambda size: pd.concat({"Close": _walks(100, size // 50)}, axis=1).to_csv(),
    "a wide table of more dates": lambda size: _walks(size, 2).T.to_csv(),
    "a wide table of more series": lambda size: _walks(100, size // 50).T.to_csv(),
    "a long table of more dates": lambda size: _long(_walks(size, 2)),
    "a long table of more series": lambda size: _long(_walks(100, size // 50)),
    "more pages, between blanks": _paged,
}


def figures():
    with tempfile.TemporaryDirectory() as folder:
        for layout, text in LAYOUTS.items():
            calls = []
            for size in SIZES:
                path = Path(folder, f"{size}.txt")
                path.write_text(text(size))
                calls.append(partial(read, str(path), columns=["s0", "s1"]))
            short, long = seconds(*calls, rounds=1)
            yield Figure(f"growth of the time for ten times the values: {layout}", long / short, at_most=13)
            short, long = map(peak, calls)
            yield Figure("growth of its memory", long / short, at_most=11)
