"""From YAML and overrides to cells, measures, processes and users' functions. Nothing is stored here."""
