"""How a file adds to the one that it extends, and what an override changes: axes and methods go by name."""

from pathlib import Path
from typing import Any

from mcsim.engine.experiment.grid import axes_of, with_axis
from mcsim.engine.experiment.overrides import Change
from mcsim.engine.experiment.target_names import entry_name
from mcsim.engine.experiment.values import name_of
from mcsim.engine.progress import notice
from mcsim.errors import InputError, unknown

Draft = dict[str, Any]  # the settings while they are merged; `methods` then maps each name to its entry


def _named(value: Any) -> dict[str, Any]:
    """A process or a backend as a mapping, however briefly it was written."""
    if isinstance(value, dict) and "by" not in value:
        return value
    return {"_target_" if callable(value) else "name": value}


def _entry(written: Any, folder: Path) -> dict[str, Any]:
    """A method entry as a mapping with a `name`, however briefly it was written."""
    entry = written if isinstance(written, dict) else {"method": written}
    if callable(entry.get("method")) and "_target_" not in entry:
        entry = {"_target_" if key == "method" else key: value for key, value in entry.items()}
    name, target = entry.get("name") or entry.get("method"), entry.get("_target_")
    if not name and not target:
        raise InputError(f"methods: the entry {entry} needs a `method` or a `_target_`, as in {{method: hv08}}.")
    if not name:
        name = name_of(target) if callable(target) else entry_name(str(target), folder)
    return {**entry, "name": str(name)}


def _entries(methods: Any, folder: Path) -> dict[str, dict[str, Any]]:
    """The method entries by name."""
    if isinstance(methods, dict) and all(isinstance(entry, dict | None) for entry in methods.values()):
        methods = [{"name": name, **(entry or {})} for name, entry in methods.items()]
    entries: dict[str, dict[str, Any]] = {}
    for written in methods if isinstance(methods, list) else [methods]:
        entry = _entry(written, folder)
        if entry["name"] in entries:
            raise InputError(f"methods: two entries are called '{entry['name']}'. Give one of them its own `name`.")
        entries[entry["name"]] = entry
    return entries


def merge(settings: Draft, key: str, value: Any, folder: Path) -> None:
    """Let a file add to what it extends: axes, parameters and methods by name. Other keys are replaced."""
    if key == "methods":
        for name, entry in _entries(value, folder).items():
            settings[key][name] = settings[key].get(name, {}) | entry
    elif key in ("dgp", "backend"):
        named = _named(value)
        settings[key] = named if named.keys() & {"name", "_target_"} else settings[key] | named
    elif key == "grid" and settings[key] and isinstance(value, dict):
        for axis, values in value.items():
            settings[key] = with_axis(settings[key], axis, values)
    else:
        settings[key] = value


def _set(container: Any, path: str, change: Change) -> None:
    """Set or remove what a dotted path names, in mappings and lists."""
    step, _, rest = path.partition(".")
    if isinstance(container, dict) and step not in container and "::" in str(container.get("_target_")):
        step, rest = path, ""  # a name in R may hold a dot
    place: int | str = step
    if isinstance(container, list) and step.isdecimal() and int(step) < len(container):
        place = int(step)
    elif not isinstance(container, dict):
        raise InputError(f"{change.key.removesuffix(f'.{path}')} has no part '{step}'. Give it a value as a whole.")
    elif step not in container and (rest or change.prefix == "~"):
        raise unknown("key", step, map(str, container), prefix=change.key.removesuffix(path))
    if rest:
        _set(container[place], rest, change)
    elif change.prefix == "~":
        del container[place]
    else:
        container[place] = change.value


def _make_mappings(container: Any, path: str) -> None:
    """Make the mappings that a dotted path leads through."""
    step, _, rest = path.partition(".")
    if rest and isinstance(container, dict):
        container[step] = container.get(step) or {}
        _make_mappings(container[step], rest)


def _choose_methods(settings: Draft, change: Change, folder: Path) -> bool:
    """A name selects the experiment's own entry, with its options."""
    known, chosen = settings["methods"], _entries(change.value, folder)
    if change.prefix == "+" and known.keys() - chosen.keys():
        notice("+methods=[...] replaces the experiment's methods. To add one to them, write +methods.NAME={}.")
    selected = {name for name, entry in chosen.items() if name in known and entry.keys() == {"name", "method"}}
    settings["methods"] = {name: known[name] if name in selected else entry for name, entry in chosen.items()}
    return selected == chosen.keys() & known.keys()


def _change_method(entries: dict[str, Any], path: str, change: Change) -> bool:
    """Add or remove an entry, or change its options. It goes by its name, which may hold a dot, or by its place."""
    names = [name for name in entries if f"{path}.".startswith(f"{name}.")]
    written = max(names, key=len) if names else path.partition(".")[0]
    name = written
    if not names and written.isdecimal() and int(written) < len(entries):
        name = list(entries)[int(written)]
    option = path.removeprefix(written).lstrip(".")
    if not option and isinstance(change.value, dict):
        is_new = name not in entries
        entries[name] = entries.get(name, {"name": name}) | change.value
        return is_new
    if name not in entries:
        raise unknown("method entry", name, entries, prefix="methods.")
    if option:
        _set(entries[name], option, change)
    elif change.prefix == "~":
        del entries[name]
    else:
        raise InputError(f"{change.key} is an entry. Set an option, {change.key}.KEY=VALUE, or remove it with ~.")
    return not option


def override(settings: Draft, change: Change, folder: Path) -> bool:
    """Apply one override. True if it only selects or adds methods, or gives an axis other values."""
    head, _, rest = change.key.partition(".")
    if head == "methods":
        return _change_method(settings[head], rest, change) if rest else _choose_methods(settings, change, folder)
    if head == "grid" and rest:
        axes = axes_of(settings[head])
        if change.prefix == "~" and rest not in axes:
            raise unknown("axis", rest, axes, prefix="grid.")
        settings[head] = with_axis(settings[head], rest, change.value)
        return rest in axes
    if rest:
        if head == "backend" and "." in rest:  # as in backend.cluster.cores, before there is a backend.cluster
            _make_mappings(settings[head], rest)
        _set(settings[head], rest, change)
    elif head == "dgp":  # the parameters that the experiment sets stay
        kept = {key: value for key, value in settings[head].items() if key not in ("name", "_target_")}
        settings[head] = kept | _named(change.value)
    elif head == "backend":
        given = _named(change.value)  # the file's keys hold only for the backend that it names
        is_same = settings[head].get("name") in (None, given.get("name")) or "name" not in given
        settings[head] = (settings[head] if is_same else {}) | given
    else:
        settings[head] = change.value
    return head == "grid"
