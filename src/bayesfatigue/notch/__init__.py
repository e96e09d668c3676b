"""Deterministic notch mechanics: geometries, methods, published fits and finite elements."""
