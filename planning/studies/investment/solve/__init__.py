"""Choosing what stands in each stage: dynamic programming, over every configuration or along a tunnel."""
