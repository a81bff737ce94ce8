"""Couplers and frequencies in, S-parameters out."""
