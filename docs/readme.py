"""Run the experiment that the README opens with, and remake its table and its figure: `make readme`."""

import re
from pathlib import Path
from tempfile import TemporaryDirectory

from remake import DOCS, ROOT, fill

import mcsim
from mcsim.reports.figures.style import save

if __name__ == "__main__":
    experiment = re.findall(r"(?s)```yaml\n(.*?)```", (ROOT / "README.md").read_text(encoding="utf-8"))[0]
    with TemporaryDirectory() as folder:
        file = Path(folder, "power.yaml")
        file.write_text(experiment, encoding="utf-8")
        mcsim.run(file, out=Path(folder, "power"))
        run = mcsim.load(Path(folder, "power"))
        _title, numbers, _notes = run.table().split("\n\n")
        fill("../README.md", table=f"```text\n{numbers}\n```")
        save(run.figures(no_notes=True)["power"], DOCS / "figures" / "power.png", force=True)
