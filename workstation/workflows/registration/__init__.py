"""Making dates, truth, fields and photos line up with a segment."""
