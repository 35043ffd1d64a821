"""Questions about a study, answered from ordinary runs: `solve`, `worst` and `surface`. The engine knows none."""
