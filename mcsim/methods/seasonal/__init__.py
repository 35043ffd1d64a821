"""Memory and cointegration at a seasonal or cyclical frequency."""

__all__: list[str] = []
