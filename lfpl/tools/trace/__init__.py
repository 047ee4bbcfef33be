"""What `lfpl trace` is made of: a run on the model heap, recorded, laid out and put in a page."""
