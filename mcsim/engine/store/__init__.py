"""The results folder: the record of a run, its parts, its summary and packages. No code of a run is needed here."""
