"""Models of one series that are fitted whole, and forecast: ARFIMA and HAR."""
