"""Tests for cointegration in some stretch of the sample, and the dates of its breaks."""
