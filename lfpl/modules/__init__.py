"""Files to one program: which constructors each file sees, and so where its matches end."""
