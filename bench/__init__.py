"""Measures lfpl against direct C, OCaml and Lua (`python -m bench`), and its own costs."""
