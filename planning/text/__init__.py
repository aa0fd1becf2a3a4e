"""Words for people: numbers and lists as they are written, and notes."""
