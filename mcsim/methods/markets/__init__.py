"""Market integration: how memory and the strength of cointegration move over time."""
