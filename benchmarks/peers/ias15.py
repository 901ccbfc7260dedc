"""Asteroids among the Sun, the planets and the Moon, by REBOUND's IAS15."""

import json
import sys
import time

import rebound


def final_position(question: dict, state: list[float], epsilon: float) -> tuple[list[float], float]:
    """The heliocentric position at the end, and the seconds that it took."""
    simulation = rebound.Simulation()
    for gm, body in [(1.0, [0.0] * 6), *zip(question["gm"], question["planets"], strict=True)]:
        simulation.add(m=gm, **dict(zip(["x", "y", "z", "vx", "vy", "vz"], body, strict=True)))
    simulation.N_active = simulation.N
    simulation.add(**dict(zip(["x", "y", "z", "vx", "vy", "vz"], state, strict=True)))
    simulation.move_to_com()
    simulation.integrator.epsilon = epsilon
    start = time.perf_counter()
    simulation.integrate(question["duration"])
    seconds = time.perf_counter() - start
    return list((simulation.particles[-1] - simulation.particles[0]).xyz), seconds


def main() -> None:
    question = json.load(sys.stdin)
    runs = [
        [final_position(question, state, epsilon) for state in question["asteroids"]]
        for epsilon in question["epsilons"]
    ]
    print(json.dumps(runs))


if __name__ == "__main__":
    main()
