"""Walks: ways to descend through the integer points of a frame in lexicographic order."""
