"""What the manifest says of a run, and what has changed since the last one in its folder."""

import json
import os
import platform
import time
from contextlib import suppress
from importlib.metadata import version
from typing import Any

import mcsim
from mcsim.digest import digest
from mcsim.engine.experiment.config import Config
from mcsim.engine.progress import notice
from mcsim.engine.running.plan import Plan
from mcsim.engine.store.folder import Folder, as_json
from mcsim.engine.store.parts import FORMAT

_PACKAGES = ("numpy", "scipy", "numba", "rocket-fft", "pyarrow", "joblib", "hydra-core")
_DESIGN = ("seed", "dgp", "share_shocks")


def _versions(folder: Folder, run: str) -> dict[str, Any]:
    """`versions` stay those with which the run was begun. `other_versions` has every other set that the folder met."""
    now = {"mcsim": mcsim.__version__, "python": platform.python_version()}
    now |= {name: version(name) for name in _PACKAGES}
    last = folder.manifest() or {}
    earlier = last if last.get("run") == run else Folder(folder.of_run(run)).manifest() or {}
    first = earlier.get("versions", now)
    known = [each for each in (*last.get("other_versions", ()), last.get("versions")) if each]
    if known and now not in known:
        before = known[-1]
        changes = [f"{name} {before.get(name)} (now {now[name]})" for name in now if before.get(name) != now[name]]
        notice(f"Earlier work here was done with {', '.join(changes)}. The last digits may differ.")
    distinct = {digest(each): each for each in (*known, now) if each != first}
    return {"versions": first, "other_versions": list(distinct.values())}


def manifest_of(config: Config, plan: Plan, folder: Folder) -> dict[str, Any]:
    from_out = None
    with suppress(ValueError):  # on Windows, they may lie on two drives
        from_out = os.path.relpath(config.folder.resolve(), folder.root.resolve()).replace(os.sep, "/")
    return {
        "format": FORMAT,
        "run": plan.record.id,
        "experiment": config.name,
        "folder": str(config.folder),
        "folder_from_out": from_out,  # for a project that is copied or moved
        "seed": config.settings["seed"],
        "config": config.settings,
        "code": plan.versions,
        **_versions(folder, plan.record.id),
        "started": time.strftime("%Y-%m-%dT%H:%M:%S%z"),
        "finished": None,
    }


def tell_changes(folder: Folder, manifest: dict[str, Any]) -> None:
    """Name what differs from the last run in this folder in a way that its replications cannot serve."""
    last = folder.manifest()
    if not last or last.get("run") == manifest["run"]:
        return
    before, now = last.get("config", {}), json.loads(as_json(manifest["config"]))
    changed = [key for key in _DESIGN if before.get(key) != now[key]]
    changed += [name for name, value in manifest["code"].items() if last.get("code", {}).get(name, value) != value]
    entries = {entry["name"]: entry for entry in before.get("methods", ())}
    changed += [f"methods.{entry['name']}" for entry in now["methods"] if entries.get(entry["name"], entry) != entry]
    if changed:
        notice(
            f"Changed since the last run here: {', '.join(changed)}. What depends on that is computed anew. "
            f"The earlier run stays in {folder.of_run(last['run'])}."
        )
