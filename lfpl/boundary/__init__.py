"""Values in and out of a run: from text and Python objects, and back."""
