"""Tables, comparisons and plots, from what a run has stored."""
