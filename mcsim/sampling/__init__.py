"""Random streams, batches of samples and simulated null laws, for any process or method."""
