"""What each kind of plot draws, on z-tests whose laws are known."""

import re

import numpy as np
import pytest
from matplotlib.text import Text
from scipy.special import chdtrc, ndtr
from scipy.stats import beta, chi2, gaussian_kde, norm
from test_reports import R, lower_tail, run, z_test

import mcsim
from mcsim.engine.measures.distributions import ReferenceLaw, kernel_density, law_behind


def wald(data):
    statistic = float(data.sum()) ** 2 / len(data)
    return {"statistic": statistic, "pvalue": chdtrc(1, statistic)}


def sign(data):
    return {"sign": float(data.mean() > 0)}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    out = tmp_path_factory.mktemp("plots")
    large = {"name": r"$\large$", "_target_": z_test, "inflate": 1.5}
    shares = {"_target_": sign, "measures": [{"name": "positive", "share": "sign > 0"}]}
    grid = {"T": [4, 16], "mu": [0, 0.5]}
    run(
        out, methods=[z_test, large, wald, lower_tail, shares], grid=grid, null_cell={"mu": 0}, labels={"wald": "$W_1$"}
    )
    return mcsim.load(out)


def texts(figure):
    return " ".join(text.get_text() for text in figure.findobj(Text))


def band(ax, x):
    vertices = ax.collections[0].get_paths()[0].vertices
    return sorted(set(vertices[np.isclose(vertices[:, 0], x), 1]))


def test_a_density_is_scipys_and_lies_over_the_law_of_the_p_values(study):
    where = {"T": 4, "mu": 0, "method": "z_test"}
    ours, law = study.plot(kind="density", where=where).axes[0].lines
    x = study.replications(where).statistic
    bandwidth = 0.9 * min(x.std(), (x.quantile(0.75) - x.quantile(0.25)) / 1.349) * R**-0.2
    np.testing.assert_allclose(ours.get_ydata(), gaussian_kde(x, bandwidth / x.std())(ours.get_xdata()), atol=1e-3)
    np.testing.assert_allclose(law.get_ydata(), norm.pdf(law.get_xdata()))
    law = study.plot(kind="density", where=where, law="chi2:3").axes[0].lines[1]
    np.testing.assert_allclose(law.get_ydata(), chi2(3).pdf(law.get_xdata()))


def test_a_density_holds_at_a_bound_and_beside_wild_values():
    rng = np.random.default_rng(1)
    np.testing.assert_allclose(kernel_density(rng.random(200_000))[1], 1, atol=0.06)
    points, density = kernel_density(rng.standard_cauchy(200_000))
    np.testing.assert_allclose(density, 1 / (np.pi * (1 + points**2)), atol=0.01)


def test_an_absolute_value_is_not_taken_for_normal():
    z = np.linspace(-2, 2, 30)
    assert law_behind(z, 2 * ndtr(-abs(z))) == ReferenceLaw()
    assert law_behind(abs(z), 2 * ndtr(-abs(z))) is None


def test_a_qq_plot_has_order_statistics_within_their_exact_band(study):
    figure = study.plot(kind="qq", where={"T": 4, "mu": 0, "method": ["z_test", "wald"]})
    ax, ordered = figure.axes[1], np.sort(study.replications(T=4, mu=0, method="wald").statistic)
    x, y = ax.lines[0].get_data()
    np.testing.assert_allclose(x, chi2(1).ppf((np.searchsorted(ordered, y) + 0.5) / R))
    np.testing.assert_allclose(band(ax, x[-1]), chi2(1).ppf(beta(R, 1).ppf([0.025, 0.975])))
    assert ax.get_title() == "$W_1$\nagainst $\\chi^2(1)$"


def test_the_discrepancy_of_a_liberal_test_is_the_known_one(study):
    figure = study.plot(kind="pvalues", where="T=4")
    (ax,) = figure.axes
    levels, gaps = ax.lines[1].get_data()
    np.testing.assert_allclose(gaps, ndtr(norm.ppf(levels) / 1.5) - levels, atol=1.95 / R**0.5)
    np.testing.assert_allclose(band(ax, 0.5), np.array([-0.98, 0.98]) / R**0.5)
    assert "no pvalue: lower_tail, sign." in " ".join(texts(figure).split())


def test_size_power_curves_are_those_of_the_exact_test_whatever_the_size_and_the_tail(study):
    (ax,) = study.plot(kind="size-power", where="T=4").axes
    exact, large, _, lower = (line.get_ydata() for line in ax.lines[:4])
    sizes = ax.lines[0].get_xdata()
    np.testing.assert_allclose(exact, ndtr(1 + norm.ppf(sizes)), atol=0.08)
    np.testing.assert_allclose([large, lower], [exact, exact])
    adjusted = study.table(adjusted=True, where="T=4,mu=0.5,method=z_test").to_frame().iloc[0]
    np.testing.assert_allclose(band(ax, 0.05), adjusted.value + np.array([-1.96, 1.96]) * adjusted.mcse)


def test_a_paired_scatter_has_rates_and_shares_in_one_panel(study):
    (ax,) = study.plot(kind="paired", pair="T=16,4", by="mu").axes
    rates = study.summary.pivot_table("value", ["mu", "method"], "T", sort=False)
    markers = [line for line in ax.lines if line.get_linestyle() == "None"]
    np.testing.assert_array_equal([line.get_xydata()[0] for line in markers], rates[[16, 4]])
    assert [line.get_color() for line in markers] == ["0.6"] * 5 + ["0.0"] * 5
    assert len({line.get_marker() for line in markers}) == 5


def test_a_heat_map_has_the_summarys_numbers_and_a_key(study, here):
    figures = study.figures(kind="heat", where="method=z_test,wald", no_notes=True, out="maps")
    ax, key = figures["heat_size"].axes
    sizes = study.summary.query("mu == 0 and method in ('z_test', 'wald')").value
    np.testing.assert_array_equal(ax.collections[0].get_array().ravel(), sizes)
    assert [tick.get_text() for tick in ax.get_xticklabels()] == ["z_test", "$W_1$"]
    assert (key.get_ylabel(), figures["heat_size"].texts) == ("Size in %", [])
    assert b"/Type3" not in (here / "maps/heat_power.pdf").read_bytes()


def test_a_name_with_dollars_is_drawn_as_text(study):
    figure = study.plot(versus="z_test", where="T=4")
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert [text.get_text() for text in figure.legends[0].texts] == [r"\$\large\$", "$W_1$", "lower_tail"]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"kind": "densty"}, "Did you mean 'density'?"),
        ({"kind": "qq", "value": "statistc"}, "Did you mean 'statistic'?"),
        ({"kind": "qq", "law": "chi2"}, "as in chi2:1"),
        ({"kind": "qq", "by": "method"}, "have different laws"),
        ({"kind": "qq", "adjusted": True}, "--adjusted is for --kind curves"),
        ({"law": "normal"}, "--law is for --kind density, qq"),
        ({"kind": "density", "where": "method=sign"}, "takes only a few values"),
        ({"kind": "pvalues", "where": "method=lower_tail"}, "Let a method return a pvalue"),
        ({"kind": "size-power", "where": "mu=0"}, "a cell of the alternative"),
        ({"kind": "paired"}, "as in `--pair mu=0.5,0`"),
        ({"kind": "paired", "pair": "T=4,16", "where": "T=4"}, "no two cells differ"),
        ({"labels": {"wald": r"$\hatt W$"}}, r"Unknown symbol: \hatt"),
    ],
)
def test_a_mistake_in_a_plot_names_its_cause(study, keywords, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        study.plot(**keywords)
