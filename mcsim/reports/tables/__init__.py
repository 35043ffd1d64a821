"""A summary as a table: one layout with its notes, and a module for each format."""
