"""What `lfpl repl` is made of, apart from its terminal."""
