"""Input generators, the comparison of engines, and the search for counterexamples."""
