"""From what was read to a case of one study."""
