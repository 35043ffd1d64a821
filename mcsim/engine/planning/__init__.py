"""From a config to jobs, and from what is stored to the pieces that are still to be computed."""
