"""Makes shapes.npz, the slot basis that the model ships: `python -m invdesign.models.fullwave.basis.build`."""
