"""The risk of a shortfall, and the cost of production, from arrays. Nothing here knows a case or a study."""
