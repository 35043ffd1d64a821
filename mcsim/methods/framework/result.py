"""The answer of a method for one sample."""

from collections.abc import Callable
from copy import deepcopy
from typing import TYPE_CHECKING, Any

from mcsim.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _show(value: Any) -> str:
    if isinstance(value, list):
        if len(value) > 20:
            return f"[{len(value)} values]"
        return "[" + ", ".join(map(_show, value)) + "]"
    return f"{value:.5g}" if isinstance(value, float) else str(value)


def _table(rows: list[dict[str, Any]]) -> list[str]:
    import pandas as pd

    shown = [{key: f"{x:.3f}" if isinstance(x, float) else x or "" for key, x in row.items()} for row in rows]
    return [f"  {line}".rstrip() for line in pd.DataFrame(shown).to_string(index=False).splitlines()]


class Result:
    """What a method found. Each value is an attribute, as in `result.pvalue`; `to_dict()` has them all."""

    def __init__(
        self,
        method: str,
        title: str,
        hypotheses: tuple[str, str] | None,
        values: dict[str, Any],
        warnings: list[str],
        draw: Callable[..., None] | None = None,
    ) -> None:
        self._title, self._hypotheses, self._names = title, hypotheses, list(values)
        self.method, self.warnings, self._draw = method, warnings, draw
        self.__dict__.update(values)

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"this result has no '{name}', only: {', '.join(vars(self).get('_names', ()))}")

    def to_dict(self) -> dict[str, Any]:
        """The method's id, its values and its warnings, in plain Python types."""
        return deepcopy({name: getattr(self, name) for name in ["method", *self._names, "warnings"]})

    def plot(self, ax: "Axes | None" = None, **options: Any) -> "Axes":
        """Draw the result on matplotlib axes, by default new ones. The method's docstring says what is drawn."""
        if self._draw is None:
            raise InputError(f"{self.method} has no plot. Print the result instead.")
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.subplots(layout="constrained")[1]
        self._draw(self, ax, **options)
        return ax

    def __repr__(self) -> str:
        lines = [f"{self.method}: {self._title}" if self._title else self.method]
        if self._hypotheses:
            null, alternative = self._hypotheses
            lines += [f"  Null hypothesis: {null}", f"  Alternative hypothesis: {alternative}"]
        shown = {name: getattr(self, name) for name in self._names}
        if "reject" in shown:  # the verdict says them in words
            shown = {name: value for name, value in shown.items() if name not in ("alpha", "reject")}
        table = shown.get("table")
        table = table if isinstance(table, list) and all(isinstance(row, dict) for row in table) else []
        if table:  # it stands for the lists
            shown = {name: value for name, value in shown.items() if not isinstance(value, list)}
        width = max(map(len, shown))
        lines += [f"  {name:<{width}}  {_show(value)}" for name, value in shown.items()]
        lines += _table(table) if table else []
        if "reject" in self._names:
            verdict = "rejected" if self.reject else "not rejected"
            level = f" at the {100 * self.alpha:g}% level" if "alpha" in self._names else ""
            lines.append(f"  The null hypothesis is {verdict}{level}.")
        return "\n".join(lines + [f"  Warning: {warning}" for warning in self.warnings])
