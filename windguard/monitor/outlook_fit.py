"""Written by scripts/fit_outlook.py: a constant, then a weight for each input."""

UNDER = (-2.519, 2.882, 1.526, 3.538, -1.211)
REACHED = (-0.531, 3.597, 1.618, 3.273, 0.575)
WARNING = 0.0251
