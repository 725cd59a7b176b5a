"""Exact rewritings of a model that make it easier to search."""
