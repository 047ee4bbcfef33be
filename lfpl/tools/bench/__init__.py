"""What `lfpl bench` is made of: arguments of a size, runs within a budget, and their report."""
