"""The results folder: the record of a run, its parts, and their summary. No code of a run is needed here."""
