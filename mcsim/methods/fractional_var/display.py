"""The tables and the plot that a user's own sample gets."""

from typing import TYPE_CHECKING, Any

import numpy as np

from mcsim.arrays import Floats
from mcsim.methods.fractional_var.search import Maxima
from mcsim.methods.framework.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_STEPS = 12  # of the forecasts in a table


def by_model(name: str, values: dict[str, Floats], maxima: Maxima) -> dict[str, Any]:
    """A table with a row for each lag order or rank, if the batch is one sample."""
    if len(maxima.d) != 1:
        return {}
    table = []
    for model in range(maxima.d.shape[1]):
        cells = {key: float(each[0, model]) if model < each.shape[1] else None for key, each in values.items()}
        remarks = {"on a bound": maxima.is_on_bound, "higher peak": maxima.is_passed_over}
        notes = [remark for remark, applies in remarks.items() if applies[0, model]]
        table.append({name: str(model), **cells, "": ", ".join(notes)})
    return {"table": table}


def _cell(value: float, error: float = np.nan) -> str:
    return f"{value:.4g}" if np.isnan(error) else f"{value:.4g} ({error:.3g})"


def coefficients(labels: list[str], fit: dict[str, Any]) -> list[dict[str, str]]:
    """A column for each series, which holds its equation. Standard errors are in brackets."""
    lines: list[tuple[str, list[str]]] = []

    def add(label: str, name: str, place: Any = ...) -> None:
        errors = fit.get(f"se_{name}", fit[name] * np.nan)
        lines.append((label, list(map(_cell, fit[name][place], errors[place]))))

    for relation, rho in enumerate(fit["rho"]):
        add(f"beta {relation + 1}" + (f", with rho = {rho:.4g}" if rho else ""), "beta", np.s_[:, relation])
    for relation in range(len(fit["rho"])):
        add(f"adjustment {relation + 1}", "adjustment", np.s_[:, relation])
    for lag, a in np.ndindex(len(fit.get("gamma", ())), len(labels)):
        add(f"gamma {lag + 1}, {labels[a]}", "gamma", np.s_[lag, :, a])
    for name in ("mu", "xi"):
        if f"se_{name}" in fit:
            add(name, name)
    for a in range(len(fit.get("omega", ()))):
        add(f"omega, {labels[a]}", "omega", a)
    if len(fit.get("white_noise_pvalues", ())):
        lines.append(("white noise, p-value", [f"{pvalue:.3f}" for pvalue in fit["white_noise_pvalues"]]))
    horizon = len(fit.get("forecast", ()))
    for step in np.linspace(0, horizon - 1, min(horizon, _MOST_STEPS)).round().astype(int):
        bands = zip(fit["forecast"][step], fit["forecast_lower"][step], fit["forecast_upper"][step], strict=True)
        lines.append((f"forecast {step + 1}", [f"{mid:.5g} [{low:.5g}, {high:.5g}]" for mid, low, high in bands]))

    heads = ["estimate (se)", *labels]
    if len(set(heads)) < len(heads):
        heads[1:] = [f"{label} ({a})" for a, label in enumerate(labels)]
    return [dict(zip(heads, [label, *cells], strict=True)) for label, cells in lines]


def _legend(ax: "Axes", lines: list[Any], labels: list[str]) -> None:
    """Above the axes, where it hides nothing."""
    legend = ax.legend(lines, labels, frameon=False, ncols=3, fontsize="small", loc="lower left", bbox_to_anchor=(0, 1))
    for text in legend.get_texts():
        text.set_parse_math(False)


def _draw_profile(result: Result, ax: "Axes") -> None:
    b, loglik = np.array(sorted(result.profile + result.peaks)).T
    ax.plot(b, loglik, color="C0")
    marks = ax.plot(result.b, result.loglik, "o", color="C3", markersize=6)
    if others := [peak for peak in result.peaks if peak[0] != result.b]:
        marks += ax.plot(*np.transpose(others), "o", color="C0", fillstyle="none", markersize=6)
    # The likelihood falls so far at the ends that the peaks would look level.
    depth = 15 + 1.5 * (loglik.max() - min([result.loglik, *(value for _, value in result.peaks)]))
    ax.set_ylim(loglik.max() - depth, loglik.max() + 0.1 * depth)
    ax.set(xlabel="b = d" if result.d == result.b else "b", ylabel="profile log-likelihood")
    _legend(ax, marks, ["the fit", "other peaks"][: len(marks)])


def _draw_errors(result: Result, ax: "Axes", data: Floats, times: Any) -> None:
    lines = ax.plot(times, result.equilibrium_errors, linewidth=0.8)
    ax.axhline(0, color="0.5", linewidth=0.6)
    ax.set(ylabel="equilibrium error", xlim=(times[0], times[-1]))
    _legend(ax, lines, [f"relation {number + 1}" for number in range(result.rank)])


def _draw_forecasts(result: Result, ax: "Axes", data: Floats, times: Any) -> None:
    horizon = len(result.forecast)
    past = data[-max(3 * horizon, 30) :]
    lines = ax.plot(np.arange(1 - len(past), 1), past, linewidth=0.8)
    for a, line in enumerate(lines):
        paths = (result.forecast, result.forecast_lower, result.forecast_upper)
        middle, lower, upper = (np.append(past[-1, a], np.array(path)[:, a]) for path in paths)
        ax.plot(middle, "--", color=line.get_color())
        ax.fill_between(np.arange(horizon + 1), lower, upper, color=line.get_color(), alpha=0.2, linewidth=0)
    ax.set(xlabel="periods after the sample", ylabel="forecast")
    _legend(ax, lines, result.series)


def draw_fit(result: Result, ax: "Axes", *, data: Floats, times: Any) -> None:
    """The profile likelihood in `ax`, which makes room beside it for the equilibrium errors and the forecasts."""
    _draw_profile(result, ax)
    panels = ([_draw_errors] if result.rank > 0 else []) + ([_draw_forecasts] if hasattr(result, "forecast") else [])
    place = ax.get_subplotspec()
    if panels and place:
        grid = place.subgridspec(len(panels), 2, width_ratios=(2, 3))
        ax.set_subplotspec(grid[:, 0])
        for row, draw in enumerate(panels):
            draw(result, ax.figure.add_subplot(grid[row, 1]), data, times)
