"""What the manifest says of a run, and what has changed since the last one in its folder."""

import json
import os
import platform
import subprocess
import time
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, distribution, version
from pathlib import Path
from typing import Any

import mcsim
from mcsim.digest import digest
from mcsim.engine.experiment.config import Config
from mcsim.engine.planning.plan import Plan
from mcsim.engine.privacy import variable_digest
from mcsim.engine.progress import notice
from mcsim.engine.store.folder import Folder, as_json
from mcsim.engine.store.manifest import DECLARED, Manifest
from mcsim.engine.store.packages.sources import had_same_code
from mcsim.engine.store.parts import FORMAT
from mcsim.written import marks_of

_PACKAGES = ("numpy", "scipy", "numba", "rocket-fft", "pyarrow", "joblib", "hydra-core")
_DESIGN = ("seed", "dgp", "share_shocks")


@cache
def _commit() -> str | None:
    """The commit of mcsim, if it runs from a clone or pip installed it from a git URL."""
    root = Path(mcsim.__file__).parent.parent
    with suppress(OSError, subprocess.SubprocessError, PackageNotFoundError, KeyError):
        if (root / ".git").exists() and (root / "pyproject.toml").is_file():
            return subprocess.check_output(
                ["git", "rev-parse", "HEAD"], cwd=root, text=True, stderr=subprocess.DEVNULL
            ).strip()
        return json.loads(distribution("mcsim").read_text("direct_url.json") or "{}")["vcs_info"]["commit_id"]
    return None


def versions_now() -> dict[str, str]:
    own = {"mcsim": mcsim.__version__, "python": platform.python_version()}
    return own | {name: version(name) for name in _PACKAGES}


def _versions(folder: Folder, run: str) -> tuple[dict[str, str], list[dict[str, str]]]:
    """The versions with which the run was begun, and every other set of versions that the folder has met."""
    now, last = versions_now(), folder.manifest()
    begun = last if last and last.run == run else folder.of_history(run).manifest()
    first = begun.versions if begun else now
    known = [*(last.other_versions or ()), last.versions] if last else []
    if known and now not in known:
        before = known[-1]
        changes = [f"{name} {before.get(name)} (now {now[name]})" for name in now if before.get(name) != now[name]]
        notice(f"Earlier work here was done with {', '.join(changes)}. The last digits may differ.")
    return first, list({digest(each): each for each in (*known, now) if each != first}.values())


def manifest_of(config: Config, plan: Plan, folder: Folder) -> Manifest:
    from_out = None
    with suppress(ValueError):  # on Windows, they may lie on two drives
        from_out = os.path.relpath(config.folder.resolve(), folder.root.resolve()).replace(os.sep, "/")
    versions, other_versions = _versions(folder, plan.record.id)
    return Manifest(
        format=FORMAT,
        run=plan.record.id,
        experiment=config.name,
        folder=str(config.folder),
        folder_from_out=from_out,
        seed=config.settings.seed,
        config=json.loads(as_json(config.references.put_back(config.settings.as_dict()))),
        sequences=marks_of(config.settings.as_dict()) or None,
        own_keys=json.loads(as_json(config.references.own_keys)) or None,
        environment={name: variable_digest(name) for name in config.references.variables} or None,
        code={target.description: target.fingerprint for target in plan.targets}
        | {
            f"{DECLARED}{name}": content
            for target in plan.targets
            for name, content in (target.declared.digests if target.declared else ())
        }
        | {f"the dgp/ file of {name}": defaults for name, defaults in plan.defaults.items()},
        versions=versions,
        other_versions=other_versions,
        interpreters={name: each for target in plan.targets for name, each in target.interpreter_versions().items()}
        or None,
        commit=_commit(),
        started=time.strftime("%Y-%m-%dT%H:%M:%S%z"),
        finished=None,
    )


def _changed_code(folder: Folder, last: Manifest, manifest: Manifest, plan: Plan) -> list[str]:
    now = json.loads(as_json(manifest.code))
    differing = [name for name, value in now.items() if last.code.get(name, value) != value]
    same = {each.name for each in plan.targets if each.name in differing and had_same_code(folder, last, each)}
    return [name for name in differing if name not in same and not _has_only_gained(last.code[name], now[name])]


def _has_only_gained(before: Any, now: Any) -> bool:
    """Whether a dgp/ file has only got further parameters, as a shipped one may in a new release."""
    return isinstance(before, dict) and now | before == now


def tell_changes(folder: Folder, manifest: Manifest, plan: Plan) -> None:
    """Name what differs from the last run in this folder in a way that its replications cannot serve."""
    last = folder.manifest()
    if not last or last.run == manifest.run:
        return
    before, now = last.config, manifest.config
    changed = [key for key in _DESIGN if before.get(key) != now[key]] + _changed_code(folder, last, manifest, plan)
    entries = {entry["name"]: entry for entry in before["methods"]}
    changed += [f"methods.{entry['name']}" for entry in now["methods"] if entries.get(entry["name"], entry) != entry]
    then = last.environment or {}
    changed += [f"${name}" for name, now in (manifest.environment or {}).items() if then.get(name, now) != now]
    if changed:
        notice(
            f"Changed since the last run here: {', '.join(changed)}. What depends on that is computed anew. "
            f"The earlier run stays in {folder.of_run(last.run)}."
        )
