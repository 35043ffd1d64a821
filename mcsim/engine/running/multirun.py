"""A run for each combination of swept keys, as Hydra's -m makes them."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from mcsim.digest import digest
from mcsim.engine.backends.interface import one_command
from mcsim.engine.experiment import composing, overrides
from mcsim.engine.experiment.config import Config, folders_of, load
from mcsim.engine.planning.plan import Plan
from mcsim.engine.planning.preflight import Preflight
from mcsim.engine.progress import notice
from mcsim.engine.running.one_version import OneVersion
from mcsim.engine.running.runner import BegunRun
from mcsim.engine.store import combined
from mcsim.engine.store.folder import Folder
from mcsim.engine.store.summary import Summary
from mcsim.errors import InputError, located
from mcsim.written import canonical

_MOST_RUNS = 1000


def _subfolder(values: dict[str, Any]) -> str:
    """A name that depends on the values alone, so that a longer sweep finds its earlier runs."""
    name = ",".join(f"{key}={value}" for key, value in sorted(values.items()))
    safe = re.sub(r"[^a-z0-9_.,=+-]+", "_", name.lower())[:100].rstrip(".")
    return name if safe == name else f"{safe}-{digest(name)[:8]}"


@dataclass(frozen=True)
class Multirun:
    out: Path
    members: combined.Members
    configs: list[Config]

    @classmethod
    def of(cls, experiment: str, arguments: Sequence[str], config_dirs: Sequence[Path] = ()) -> "Multirun":
        folders, fixed, sweeps = folders_of(experiment, config_dirs)[1], [], []
        for argument in arguments:
            key = argument.partition("=")[0].lstrip("+~")
            if sweep := overrides.sweep_of(argument, {key: composing.options_of(key, folders)}):
                sweeps.append(sweep)
            else:
                fixed.append(argument)
        if not sweeps:
            raise InputError("-m needs a key to sweep that is no axis, as in seed=1,2. Without one, leave out -m.")
        if (count := math.prod(map(len, sweeps))) > _MOST_RUNS:
            raise InputError(f"the sweep has {count:,} runs, and the limit is {_MOST_RUNS}. Make some keys axes.")
        members, configs = combined.Members(), []
        for changes in product(*sweeps):
            values = {change.key: canonical(change.value) for change in changes}
            members[_subfolder(values)] = values
            configs.append(load(experiment, [*fixed, *changes], config_dirs=config_dirs))
        if len(members) < len(configs):
            raise InputError("a key is swept twice, or over values that read alike. Give each key and value once.")
        if len({config.out for config in configs}) > 1:
            raise InputError("out must be the same for all runs, which each get a subfolder of it.")
        out = configs[0].out if configs[0].settings.out else Path(f"{configs[0].out}-multirun")
        return cls(
            out, members, [each.with_settings(out=str(out / name)) for name, each in zip(members, configs, strict=True)]
        )

    @one_command()
    def execute(self) -> Summary | None:
        """Run what is missing, and combine the summaries. None if work elsewhere has yet to end."""
        version, plans, folder = OneVersion(), dict[str, Plan](), Folder(self.out)
        for name, config in zip(self.members, self.configs, strict=True):
            with located(name):  # a mistake in the last run is found before the first begins
                plans[name] = plan = version.plan(config)
                Preflight().check(plan.record.rows, plan.jobs)
        combined.begin(folder, self.members)
        summaries, queued = dict[str, Summary | None](), dict[str, BegunRun]()
        for number, (name, config) in enumerate(zip(self.members, self.configs, strict=True), 1):
            notice(f"Run {number} of {len(self.configs)}: {name}")
            run = BegunRun(config, version, plans.pop(name))
            combined.note_begun(folder, name)
            summaries[name] = run.complete(may_wait=False)
            if summaries[name] is None and run.backend.waits_for_queue:
                queued[name] = run
        for name, run in queued.items():  # only now that all are in the queue
            with located(name):
                summaries[name] = run.complete()
        try:
            version.confirm()
        except InputError:
            combined.begin(folder, self.members)  # or `mcsim status` would combine them
            raise
        finished = [summary for summary in summaries.values() if summary]
        return combined.finish(folder, self.members, finished) if len(finished) == len(summaries) else None
