"""Large fleets whose hours are tied together by ramps or stores."""
