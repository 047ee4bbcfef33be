"""The paper's two semantics, run straight on the typed tree: what every other engine is held to.

`evaluator.py` has the rules that they share. `safe.py` and `heap.py` have those that differ.
"""
