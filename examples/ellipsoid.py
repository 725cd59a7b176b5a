"""The integer points of a tilted ellipsoid: how many there are, and the best for two objectives."""

import numpy as np

import lexpoint

shape = np.array([[5, 2, -1], [2, 6, 1], [-1, 1, 4]])
inside = lexpoint.Quadratic(shape, upper=2000)

ellipsoid = lexpoint.Problem(constraints=[inside])
print("points:", lexpoint.count(ellipsoid).count)

farthest = lexpoint.solve(lexpoint.Problem(constraints=[inside], c=[7, -3, 5], maximize=True))
print("farthest along (7, -3, 5):", farthest.point, "with value", farthest.objective)

target = np.array([40, -10, 25])
squared_distance = lexpoint.Quadratic(np.eye(3), -2 * target, target @ target)
nearest = lexpoint.solve(lexpoint.Problem(constraints=[inside], objective=squared_distance))
print("nearest to (40, -10, 25):", nearest.point, "at squared distance", nearest.objective)
