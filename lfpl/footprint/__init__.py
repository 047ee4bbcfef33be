"""Bounds in bytes, for compiled code: its size classes and frames give bounds/sizes its tariffs."""
