"""The user's own map: loading it, naming its classes, and planning a sample by it."""
