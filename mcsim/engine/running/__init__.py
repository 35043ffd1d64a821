"""From a config to jobs, pieces and tasks, and their computation by workers. `runner` leads it."""
