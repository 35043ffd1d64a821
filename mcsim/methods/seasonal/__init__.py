"""Memory and cointegration at a seasonal or cyclical frequency."""
