"""Getting imagery from a catalogue."""
