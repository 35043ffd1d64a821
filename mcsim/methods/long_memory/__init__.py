"""The memory of each series."""
