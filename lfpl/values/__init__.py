"""What a Python caller holds. Pickles name these modules, so they can't move."""
