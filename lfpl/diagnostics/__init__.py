"""Places in a source, what is reported about them, and how a report looks."""
