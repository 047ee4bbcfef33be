"""An instance as a sequence of small steps, and what each step needs of a value's parts."""
