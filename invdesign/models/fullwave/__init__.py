"""An aperture method of moments with a small, precomputed basis for each slot shape. See docs/models.md."""
