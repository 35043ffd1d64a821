"""Laws, views, truths, meanings, an array and labelled designs, through shards, a replay and a package."""

import pandas as pd
import pytest

import mcsim

MODULE = """
import mcsim

def coin(rng, size, side=1):
    return rng.choice([-side, side], size)

def shifted(rng, T, dist="normal"):
    mu = rng.random()
    return mu + mcsim.shocks(rng, T, dist=dist), {"mu": mu}

def average(data, rng, w):
    mu = (2 * w).mean() * data.mean()
    return {"mu": mu, "forecast": [mu, mu], "statistic": rng.random(), "bootstrap": 2 * rng.random()}
"""
STUDY = """
dgp: {_target_: study.shifted}
grid:
  T: 12
  errors:
    - {errors: Gaussian}
    - {errors: coin, dist: {_target_: study.coin, side: 2}}
    - {errors: residuals, dist: {resample: e.csv}}
methods:
  - {_target_: study.average, w: !float64 [0, 1], transform: "x[2:]", holdout: 2, estimate: mu, tail: lower, alpha: 0.1}
measures: [mse, "mse:forecast2", warp_speed]
reps: 300
n_jobs: 1
"""


def write_series(path, last):
    path.write_text("e\n" + "1\n2\n4\n" * 5 + f"{last}\n")


def test_the_keys_hold_in_shards_a_replay_and_a_package(cli, here):
    (folder := here / "paper").mkdir()
    (folder / "study.py").write_text(MODULE)
    (folder / "s.yaml").write_text(STUDY)
    write_series(folder / "e.csv", 3)
    assert [cli("run", "paper/s.yaml", "out=out", f"shard={shard}/2")[0] for shard in (1, 2)] == [0, 0]
    summary = mcsim.load("out").summary
    assert summary.errors.unique().tolist() == ["Gaussian", "coin", "residuals"]
    expected = [each for variance in (1, 4, 1) for each in (variance / 8, variance * 9 / 8, 0.2)]
    assert (abs(summary.value - expected) < 3.3 * summary.mcse).all()
    code, printed, error = cli("replay", "out", "errors=coin", "--replication", 3)
    assert (code, "true mu" in printed, "changed" in error) == (0, True, False)
    assert cli("export", "out", "p.zip")[0] == 0
    assert "agree with the package's, exactly" in "".join(cli("run", "p.zip", "n_jobs=1")[1:])


def test_a_users_own_dist_arrives_as_it_is_written(here):
    dist = {"_target_": "no.such_law", "resample": "absent.csv"}

    def own(rng, T, dist):
        return rng.standard_normal(T) + 100 * (dist == {"_target_": "no.such_law", "resample": "absent.csv"})

    study = {"grid": {"T": 4}, "methods": [lambda data: {"statistic": data.min() > 50}], "reps": 2, "n_jobs": 1}
    assert mcsim.run(study | {"dgp": {"_target_": own, "dist": dist}}).value[0] == 1
    with pytest.raises(ValueError, match="there is no module no"):
        mcsim.run(study | {"dgp": {"_target_": lambda rng, T, dist: mcsim.shocks(rng, T, dist=dist), "dist": dist}})


def test_a_changed_series_is_drawn_from_anew(here):
    def largest(data):
        return {"statistic": data.max()}

    laws = ["uniform", {"resample": "e.csv"}]
    study = {
        "dgp": "independent",
        "grid": {"T": 400, "d": 0, "dist": laws},
        "methods": [{"name": "a", "method": largest}],
    }
    for last in (3, 9):
        write_series(here / "e.csv", last)
        series = pd.read_csv("e.csv").e
        summary = mcsim.run(study, measures=["mean"], reps=4, n_jobs=1, out="out")
        assert summary.value.tolist() == pytest.approx(
            [3**0.5, (series.max() - series.mean()) / series.std(ddof=0)], 0.01
        )
