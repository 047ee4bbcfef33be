"""The IR that both back ends take: untyped words in SSA form, made from the typed tree."""
