"""The parts of `refine`: imported rounds, and the model that they correct."""
