"""Guides, slots, the Design and its clearances. Lengths are in mm, frequencies in GHz, angles in degrees."""
