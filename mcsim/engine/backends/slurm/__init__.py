"""The same computation in Slurm arrays."""
