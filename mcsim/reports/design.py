"""A run's design in words, from its summary and its manifest."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from mcsim.engine.experiment import catalog, yaml_file
from mcsim.engine.experiment.values import tidy
from mcsim.engine.privacy import without_paths
from mcsim.engine.store.manifest import Manifest
from mcsim.engine.store.summary import Summary
from mcsim.errors import counted
from mcsim.inference.registry import METHODS
from mcsim.reports.names import axis_name, heading, label, value_name
from mcsim.reports.tables.notes import span

_MOST_LISTED, _LONGEST_VALUE = 12, 200


def _value(value: Any) -> str:
    """A setting as it might be typed. A function that was passed as an object has only its name."""
    if isinstance(value, dict):
        return label(value["function"]) if value.keys() == {"function"} else f"({_settings(value)})"
    if isinstance(value, list | tuple):
        return f"[{_listed(list(map(_value, value)))}]"
    return (
        "null" if value is None else label(without_paths(value) if isinstance(value, str) else value)[:_LONGEST_VALUE]
    )


def _settings(values: Mapping[str, Any]) -> str:
    return ", ".join(f"{label(key)} = {_value(value)}" for key, value in values.items())


def _listed(texts: list[str]) -> str:
    if len(texts) > _MOST_LISTED:
        return f"{', '.join(texts[:3])}, ..., {texts[-1]} ({len(texts):,} values)"
    return ", ".join(texts)


def _process(manifest: Manifest, axes: list[str]) -> Iterator[str]:
    dgp = manifest.settings.dgp
    name = _value(dgp.get("_target_") or dgp.get("name"))
    is_shipped = name in catalog.processes() and not any(key.endswith(f".{name}") for key in manifest.user_functions)
    described = is_shipped and yaml_file.read(catalog.processes()[name]).get("description")
    yield f"The samples are drawn from {name}{f': {label(described)}' if described else ''}."
    if given := catalog.parameters_of(dgp):
        yield f"It is given {_settings(given)}."
    files = [each for key, each in manifest.code.items() if key.startswith("the dgp/ file") and isinstance(each, dict)]
    defaults = tidy(files[0]) if len(files) == 1 else {}
    if rest := {key: value for key, value in defaults.items() if key not in (*given, *axes) and value is not None}:
        yield f"Its other parameters have their defaults: {_settings(rest)}."


def _cells(summary: Summary) -> Iterator[str]:
    about, table = summary.about, summary.table
    axes = [axis for axis in about.axes if axis not in about.average_over]
    yield f"There are numbers for {counted(len(table.group_by(axes).aggregate([])) if axes else 1, 'cell')}."
    for axis in axes:
        if values := [label(value) for value in table[axis].unique().to_pylist() if value is not None]:
            yield f"{axis_name(summary, axis)} {'takes the values' if len(values) > 1 else 'is'} {_listed(values)}."
    if about.average_over:
        yield f"Each number is a mean over {', '.join(axis_name(summary, axis) for axis in about.average_over)}."
    if summary.null_rows:
        null = [table[axis][summary.null_rows[0]].as_py() for axis in summary.null_axes]
        yield f"The null hypothesis holds at {heading(summary, summary.null_axes, null, ' = ')}."


def _methods(summary: Summary, manifest: Manifest | None) -> Iterator[str]:
    entries = {entry["name"]: dict(entry) for entry in manifest.settings.methods} if manifest else {}
    for name in summary.table["method"].unique().to_pylist():
        entry, what = entries.get(name, {}), ""
        entry.pop("name", None)
        if "_target_" in entry:
            what = f": the function {_value(entry.pop('_target_'))}"
        elif name in entries and (method := METHODS.get(entry.pop("method", name))):
            what = f": {label(method.title)}"
        yield f"{value_name(summary, 'method', name)}{what}{f', with {_settings(entry)}' if entry else ''}."


def _measures(summary: Summary, manifest: Manifest | None) -> Iterator[str]:
    names = [value_name(summary, "measure", name) for name in summary.table["measure"].unique().to_pylist()]
    yield f"Measured: {', '.join(names)}. Each rests on {span(summary.table['reps'].to_pylist())} replications."
    if manifest:
        listed = manifest.settings.measures
        for own in (
            dict(each) for each in (listed if isinstance(listed, list) else [listed]) if isinstance(each, dict)
        ):
            yield f"{label(own.pop('name', ''))} has {_settings(own)}."
        if truth := manifest.settings.truth:
            yield f"The true values are {_settings(truth)}."
    if summary.about.mcse:
        yield f"Each cell goes on until its standard errors are within {summary.about.mcse:g}, or up to its limit."
    yield "All methods in a cell see the same samples."


def in_words(summary: Summary, manifest: Manifest | None) -> dict[str, list[str]]:
    """Sentences by their topics. Without a manifest, they say only what the summary knows."""
    topics = {
        "Process": list(_process(manifest, summary.about.axes)) if manifest else [],
        "Cells": list(_cells(summary)),
        "Methods": list(_methods(summary, manifest)),
        "Measures": list(_measures(summary, manifest)),
    }
    return {topic: sentences for topic, sentences in topics.items() if sentences}


def experiment_text(manifest: Manifest) -> str:
    """The YAML that repeats a run, without the paths of its author's machine."""

    def portable(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: portable(item) for key, item in value.items()}
        if isinstance(value, list):
            return [portable(item) for item in value]
        return without_paths(value, Path(manifest.folder)) if isinstance(value, str) else value

    settings = manifest.as_experiment()
    return yaml_file.as_yaml(portable({key: value for key, value in settings.items() if value not in (None, {}, "")}))
