"""The bundled scenarios and their tables."""
