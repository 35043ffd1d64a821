"""The likelihood of the fractionally cointegrated VAR."""
