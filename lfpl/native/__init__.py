"""The C back end: the optimised IR as C11, for an executable, a library or the native engine."""
