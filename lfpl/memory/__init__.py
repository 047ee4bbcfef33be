"""Core to core: decides which cell each constructor takes. `aspects/` then judges the result."""
