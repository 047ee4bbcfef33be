"""Bytes to a syntax tree, and a syntax tree back to text."""
