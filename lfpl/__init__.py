"""LFPL with usage aspects: pure functional programs, proved safe to update in place."""
