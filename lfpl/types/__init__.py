"""Names, type inference and pattern coverage: a syntax tree to a typed tree."""
