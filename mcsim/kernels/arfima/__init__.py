"""The exact Gaussian likelihood of an ARFIMA model, and its predictions."""
