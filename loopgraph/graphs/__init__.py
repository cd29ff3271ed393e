"""Diagrams and the recursion that sews them. Nothing here knows a Feynman rule."""
