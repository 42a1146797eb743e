"""LIST, the machine that helps with it, and the work of several analysts."""
