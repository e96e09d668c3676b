"""The hot spots of a whole finite-element result, and the one Kf curve that they give."""
