"""Usage aspects: a typed tree to signatures, and the proof that updating in place is safe."""
