"""Scripts for maintainers, which the Makefile runs. They are not installed with mcsim."""
