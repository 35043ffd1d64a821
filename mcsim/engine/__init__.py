"""From a config to cells, workers, stored replications and measures, for any process and method."""
