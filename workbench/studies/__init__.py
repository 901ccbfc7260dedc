"""One package a study. Each joins a mission, the sky and solvers, and has the same three files:

study.py       `run(mission, sky, job)`, and `trajectory(result, ...)` if rows or cells open
variables.py   the variables of its result
report.py      `summary(result)`: the result in a few words and tables
"""
