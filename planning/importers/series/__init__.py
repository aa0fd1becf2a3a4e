"""Series through time: loads, heat, prices, and the output of wind, sun and water."""
