"""What differs between Linux, macOS and Windows in files and drives. The store and the formats share it."""
