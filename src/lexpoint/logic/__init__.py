"""Constraints with an "if" or an "or" in them, and the linear rows that say the same."""
