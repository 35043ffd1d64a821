"""The answer of a method for one sample."""

from collections.abc import Callable
from copy import deepcopy
from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any

from mcsim.errors import InputError

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


def _show(value: Any) -> str:
    if isinstance(value, list):
        if len(value) > 20:
            return f"[{len(value)} values]"
        return "[" + ", ".join(map(_show, value)) + "]"
    return f"{value:.5g}" if isinstance(value, float) else str(value)


def _frame(rows: list[dict[str, Any]]) -> "pd.DataFrame":
    import pandas as pd

    shown = [{key: f"{x:.3f}" if isinstance(x, float) else x or "" for key, x in row.items()} for row in rows]
    return pd.DataFrame(shown)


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
        checks: Callable[[], list[str]] = list,
    ) -> None:
        self._title, self._hypotheses, self._names = title, hypotheses, list(values)
        self.method, self._given, self._checks, self._draw = method, warnings, checks, draw
        self.__dict__.update(values)

    @cached_property
    def warnings(self) -> list[str]:
        """What casts doubt on this result. Checks that cost more than the method are made only now."""
        return self._given + self._checks()

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "warnings": self.warnings, "_checks": list}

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

    def _heading(self) -> list[str]:
        lines = [f"{self.method}: {self._title}" if self._title else self.method]
        if self._hypotheses:
            null, alternative = self._hypotheses
            lines += [f"Null hypothesis: {null}", f"Alternative hypothesis: {alternative}"]
        return lines

    def _shown(self) -> tuple[dict[str, str], list[dict[str, Any]]]:
        """The values as text, and the rows of the table if there is one."""
        shown = {name: getattr(self, name) for name in self._names}
        if "reject" in shown:  # the verdict says them in words
            shown = {name: value for name, value in shown.items() if name not in ("alpha", "reject")}
        table = shown.get("table")
        table = table if isinstance(table, list) and all(isinstance(row, dict) for row in table) else []
        if table:  # it stands for the lists
            shown = {name: value for name, value in shown.items() if not isinstance(value, list | dict)}
        return {name: _show(value) for name, value in shown.items()}, table

    def _closing(self) -> list[str]:
        lines = []
        if "reject" in self._names:
            verdict = "rejected" if self.reject else "not rejected"
            level = f" at the {100 * self.alpha:g}% level" if "alpha" in self._names else ""
            lines.append(f"The null hypothesis is {verdict}{level}.")
        return lines + [f"Warning: {warning}" for warning in self.warnings]

    def __repr__(self) -> str:
        (title, *lines), (shown, table) = self._heading(), self._shown()
        width = max(map(len, shown), default=0)
        lines += [f"{name:<{width}}  {text}" for name, text in shown.items()]
        if table:
            lines += [line.rstrip() for line in _frame(table).to_string(index=False).splitlines()]
        return "\n  ".join([title, *lines, *self._closing()])

    def _repr_html_(self) -> str:
        (title, *hypotheses), (shown, table) = self._heading(), self._shown()
        rows = (
            f'<tr><th style="text-align: left">{escape(name)}</th><td>{escape(text)}</td></tr>'
            for name, text in shown.items()
        )
        parts = [
            f"<p>{'<br>'.join([f'<b>{escape(title)}</b>', *map(escape, hypotheses)])}</p>",
            f"<table>{''.join(rows)}</table>",
            _frame(table).to_html(index=False, border=0) if table else "",
            *(f"<p>{escape(line)}</p>" for line in self._closing()),
        ]
        # A notebook takes $...$ for mathematics, unless a tag comes between.
        return f"<div>{''.join(parts)}</div>".replace("$", "<span>$</span>")
