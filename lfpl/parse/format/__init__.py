"""From a syntax tree back to source."""
