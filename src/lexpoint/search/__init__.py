"""Turning slices of walks into answers: scheduling, tuning, optimisation and checkpoints."""
