"""The fractionally cointegrated VAR: its fit, its tests and its forecasts."""
