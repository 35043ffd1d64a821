"""Read users' files as they are saved: `files` gives cells, `layout` finds the table, `sample` the series."""
