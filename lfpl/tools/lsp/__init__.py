"""The language server. Only `server.py`, `features.py` and `positions.py` need pygls."""
