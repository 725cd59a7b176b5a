"""Sharing the time among the engines, for one point, all points or the best."""
