"""`TrajectoryPlayer`: a result becomes a scene in Python, and a script projects it on a canvas."""
