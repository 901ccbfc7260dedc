"""The table of a search over assists: a row on `route` for each sequence, the best first."""

import numpy as np

from workbench.kernels.jit import Array
from workbench.kernels.units import SPEED_KM_S, TIME_DAYS
from workbench.results.dataset import Variables, described
from workbench.results.flight.propulsion import COSTS, costs_of
from workbench.sky.time import dates_from_jd, jd_from_time
from workbench.solvers.problem import Objective, Route
from workbench.solvers.search.assists.sequences import Trial
from workbench.studies.transfer.assists.kept_flights import stored_solutions
from workbench.studies.transfer.assists.sequences import name_of

_SAME_DAYS, _SAME_SHARE = 1e-3, 1e-9  # flights that differ by less are equal on the front


def sequence_variables(route: Route, trials: list[Trial]) -> Variables:
    """`trials` are ranked, so the solved come first. `route` is that of any of them."""
    flights, unit_kg = [trial.flights[0] for trial in trials if trial.flights], route.mass_unit_kg
    unsolved = len(trials) - len(flights)
    days = np.array([flight.duration * TIME_DAYS for flight in flights])
    masses_kg = np.array([flight.final_mass * unit_kg for flight in flights])
    costs = [costs_of(route.engine, flight) for flight in flights]
    figures = {
        "duration_days": (days, "day", "duration"),
        "final_mass_kg": (masses_kg, "kg", "final mass"),
        "propellant_kg": ([flight.propellant * unit_kg for flight in flights], "kg", "propellant"),
        **{name: ([each[name] for each in costs], *about) for name, about in COSTS.items()},
    }
    if route.objective is Objective.MOMENTUM:
        momenta = masses_kg * [flight.events[-1].vinf * SPEED_KM_S for flight in flights]
        figures["momentum_kg_km_s"] = momenta, "kg km/s", "momentum at the target"
    dates = dates_from_jd(jd_from_time(np.array([flight.legs[0].times[0] for flight in flights])))
    columns = {
        "status": ([str(trial.status) for trial in trials], "1", "outcome"),
        "reason": ([trial.reason for trial in trials], "1", "why it has no flight"),
        "departure": (np.r_[dates, np.full(unsolved, "NaT", dates.dtype)], "TDB", "departure date"),
        **{
            name: (np.r_[values, np.full(unsolved, np.nan)], *about)
            for name, (values, *about) in figures.items()
        },
        "on_front": (
            np.r_[on_front(days, masses_kg), np.zeros(unsolved, bool)],
            "1",
            "no other flight is both as quick and as heavy",
        ),
        "notes": (
            ["\n".join(flight.notes) for flight in flights] + [""] * unsolved,
            "1",
            "the solver's warnings",
        ),
    }
    names = [name_of(trial.planets) for trial in trials]
    return {
        "route": described("route", names, "1", "sequence of assists, the best first"),
        **{f"route_{name}": described("route", *parts) for name, parts in columns.items()},
        **stored_solutions(trials),
    }


def on_front(days: Array, masses_kg: Array) -> np.ndarray:
    """Whether no other flight is as good in time and mass, and better in one."""
    saved_days, gained = days[:, None] - days, masses_kg / masses_kg[:, None] - 1
    is_as_good = (saved_days > -_SAME_DAYS) & (gained > -_SAME_SHARE)
    is_better = (saved_days > _SAME_DAYS) | (gained > _SAME_SHARE)
    return np.logical_not((is_as_good & is_better).any(axis=1))
