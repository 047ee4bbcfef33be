"""Values at the boundary: Python objects and the printed notation, both ways."""
