"""Diagrams and the recursion that sews them. It sees the words of a theory, and never its rules."""
