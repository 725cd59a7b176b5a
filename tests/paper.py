"""The points on the paper's path."""

from lexpoint.method import descent


def descend(*arguments, **keywords):
    return (point for point in descent.descend(*arguments, **keywords) if point is not None)
