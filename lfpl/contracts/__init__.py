"""Proves contracts with Z3, and marks the steps that can't fail. Start at prove.py."""
