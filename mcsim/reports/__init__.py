"""Tables, comparisons and figures of a stored run, and the text about a user's data. No statistics."""
