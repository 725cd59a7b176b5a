"""From an engine's values to the user's points, checked exactly."""
