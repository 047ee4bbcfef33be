"""Where lfpl keeps things for a user between runs."""

import os
from pathlib import Path


def user_folder(variable: str, in_home: str) -> Path | None:
    """lfpl's folder under `$variable`, or else under `in_home`. None for a user with no home."""
    chosen = os.environ.get(variable, "")
    if os.path.isabs(chosen):
        return Path(chosen, "lfpl")
    # `expanduser` would take an empty HOME for the root, and gives `~` back if it finds no home.
    home = os.environ.get("HOME", os.path.expanduser("~"))
    return Path(home, in_home, "lfpl") if os.path.isabs(home) and os.path.isdir(home) else None
