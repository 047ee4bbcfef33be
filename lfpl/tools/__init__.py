"""What the commands beyond `run` and `check` are made of."""
