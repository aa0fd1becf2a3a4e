"""Memberships, the trade-off front and the max-min choice. Nothing here knows any one study."""
