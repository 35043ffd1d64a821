"""From stored replications to measures, their differences and the summary. No code of a run is needed here."""
