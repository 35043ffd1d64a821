"""What is built out of methods: their registry, calibration, and the analysis of a user's series."""
