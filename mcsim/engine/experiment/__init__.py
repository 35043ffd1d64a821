"""From YAML and overrides to settings, cells and what to measure. Nothing is stored here."""
