"""Inverse design of waveguide cross-slot directional couplers."""
