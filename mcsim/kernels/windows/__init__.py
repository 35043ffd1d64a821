"""Statistics in every window of a scan, and break dates."""
