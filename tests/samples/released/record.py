"""Write this folder's files with the released code, for tests/test_released.py.

Run it from a checkout of commit 8eddbaa: `PYTHONPATH=. python path/to/record.py`. It is not run
again when the code changes, since the files record what users already have.
"""

import inspect
import json
import os
import tempfile
import typing
from pathlib import Path

import numpy as np
import typer

import workbench as wb
from workbench.app import server
from workbench.cli import commands
from workbench.mission.reading import STUDIES, mission_class
from workbench.sky.catalogue import refresh, store

HERE = Path(__file__).absolute().parent
HEADINGS = "name,epoch,a,e,i,node,peri,M,H,diameter,A2\n"
OLDER = "Pebble,2461000.5,1.234567,0.212345,4.5678,10.1234,20.2345,30.3456,24.5,,\n"
NEWER = (
    "Rocher bleu é,2461000.5,1.123456,0.123456,3.1234,120.5432,314.8765,10.5432,22.1,0.15,-2e-14\n"
    "2099 AB1,2461000.5,0.987654,0.054321,1.2345,200.4321,100.8765,50.1234,26.3,,\n"
)

# Calls whose keywords went through `**kwargs`, in every form that was taken. `refuel`, `sweep`
# and the others are the results in samples/format-1.
CALLS = [
    "wb.asteroids(i_deg=1, a_au=(0.9, 1.1), sort_by='e', descending=True, limit=3)['e']",
    "wb.asteroids(I_DEG='1', Orbit_Class='ATEN', hazardous=None, limit=3)['e']",
    "wb.asteroids(catalog='orbits.npz', h_mag=25)['a_au']",
    "wb.asteroids('orbits.npz', name_contains='2099')['a_au']",
    "wb.asteroids(None, node_au=[0.999, 1], limit=2)['a_au']",
    "wb.to_boinor('2099 AB1', '2026-01-01', catalog='orbits.npz').ecc.value",
    "wb.read_mission({'study': 'catalogue', 'catalog': 'orbits.npz'}).catalog.is_file()",
    "'catalog' in wb.read_mission({'study': 'catalogue', 'catalog': 'orbits.npz'}).to_mapping()",
    "wb.three_body(secondary='moon', primary='earth', Distance_KM=4e5).period_days",
    "wb.three_body('x', mass_ratio=0.01, distance_km=1e8, eccentricity=0.1).period_days",
    "wb.three_body('x', 'y', primary_gm_km3_s2=2, secondary_gm_km3_s2=1, distance_km=9).unit_days",
    "wb.three_body('Bennu', secondary_radius_km=0.25).secondary_gm_km3_s2",
    "wb.trajectory(sweep, departure='2028-03-02', duration_days=200, thrust_n=0.2)['mass_kg'][-1]",
    "wb.trajectory(result=alternatives, alternative=1)['final_mass_kg']",
    "wb.trajectory(routes, route='L5')['final_mass_kg']",
    "wb.trajectory(routes, route=None)['final_mass_kg']",
    "wb.trajectory(survey, asteroid=survey['asteroid'].values[1])['final_mass_kg']",
    "wb.trajectory(refuel, asteroid=None, ranking=refuel['ranking'].values[1])['duration_days']",
    "wb.trajectory(deflection, launch='2028-10-01', impact='2028-12-20')['duration_days']",
    "wb.trajectory(porkchop, duration_days=205)['duration_days']",
    "wb.compare_lagrange(routes, workers=1, progress=False, stop=None)['final_mass_kg']",
    "wb.park_and_land(refuel, sites_deg=0, amplitude_km=2, seed=1)['insertion_m_s']",
    "wb.park_and_land(refuel, study='landing', SITES_DEG=[0], catalog='orbits.npz')['site_deg']",
    "'insertion_m_s' in wb.park_and_land(refuel, sites_deg=0, arrival_vinf_km_s=None)",
    "'fate' in wb.park_and_land(refuel, sites_deg=0, stay=None)",
    "'fate' in wb.park_and_land(refuel, sites_deg=0, stay={'area_m2': 20, 'mass_kg': 5e4})",
]

# Missions that between them give every key of every study.
ANGLES = {"epoch_jd_tdb": 2461000.5, "e": 0.1, "i_deg": 2, "node_deg": 30, "peri_deg": 40}
PUSHES = {"a1_au_day2": 1e-13, "a2_au_day2": -2e-14, "a3_au_day2": 3e-15}
SHARED = {
    "catalog": "orbits.npz",
    "model": {"orbits": "nbody", "perturbers": [], "max_revolutions": 2},
    "bodies": {
        "a": ANGLES | PUSHES | {"a_au": 1.1, "mean_anomaly_deg": 50},
        "b": ANGLES | {"q_au": 0.9, "perihelion_jd_tdb": 2461100.5, "h_mag": 22, "albedo": 0.2},
        "c": {"epoch_jd_tdb": 2461000.5, "diameter_km": 0.3, "gm_km3_s2": 2e-9}
        | {"position_km": [1.5e8, 0, 0], "velocity_km_s": [0, 31, 1]},
    },
}
DATES, LATER = ["2028-01-01", "2028-03-01"], ["2029-06-01", "2030-06-01"]
STAGE = {"parking_altitude_km": 200, "isp_s": 320, "stage_fraction": 0.1}
LAUNCHER = {"c3_km2_s2": [0, 10], "mass_kg": [700, 500]}
OFFSET = {"lead_au": 0.01, "in_plane_deg": 10, "out_of_plane_deg": 5}
LEAVING = {"body": "earth", "date": DATES, "vinf_max_km_s": 2}
ARRIVING = {"date": LATER, "duration_days": [500, 800], "match": "intercept"}
POWERED = {
    "method": "direct",
    "spacecraft": "smallsat",
    "departure": LEAVING | OFFSET,
    "via": [
        {"body": "venus", "date": ["2028-06-01", "2028-09-01"], "min_altitude_km": 300},
        {"body": "b", "stay_days": [10, 20]},
    ],
    "arrival": ARRIVING | {"body": "a"},
}
LAUNCHES = [{"departure": LEAVING | {"launcher": each}} for each in (STAGE, LAUNCHER)]
STEPS = {"departure_step_days": 10, "duration_step_days": 20}
SWEPT = {"mass_kg": [500], "thrust_n": [0.1], "isp_s": [3000], "vinf_max_km_s": [1], "lead_au": [0]}
LIMITS = "a_au e i_deg perihelion_au aphelion_au node_au ascending_node_au descending_node_au h_mag"
FILTER = {
    **dict.fromkeys(f"{LIMITS} diameter_km moid_au uncertainty delta_v_km_s".split(), (0, 30)),
    **{"name_contains": "20", "orbit_class": ["aten"], "hazardous": False},
    **{"sort_by": "e", "descending": True, "limit": 5},
}
TARGETS = [{"filter": FILTER}, {"asteroids": ["a", "Bennu"]}]
PARKED = {"body": "earth", "date": DATES, "parking_altitude_km": 400}
MARS = {"body": "mars", "date": LATER, "duration_days": [100, 800], "parking_altitude_km": 400}
PAIR = {"primary": "sun", "secondary": "c", "primary_gm_km3_s2": 1.3e11, "distance_km": 1.6e8}
STAY = {"duration_days": 9, "date": DATES[0], "area_m2": 4, "mass_kg": 900, "reflectivity": 0.2}
PARKING = {"system": PAIR | {"secondary_gm_km3_s2": 2e-9, "secondary_radius_km": 0.2}, "seed": 1}
RATIO = {"system": PAIR | {"mass_ratio": 1e-19, "eccentricity": 0.1}, "stay": STAY}
IMPACT = {"approach": "2036-04-13", "asteroid_mass_kg": 2e10, "momentum_factor": 2}
RANGES = {"asteroid_mass_range_kg": [1e10, 4e10], "momentum_factor_range": [1, 3], "later_years": 5}
WATER = {"albedo": 0.1, "density_g_cm3": 2, "water_fraction": 0.1, "mining_depth_m": 5}
ROCKET = {"launch_km_s": 9, "stages": 2, "exhaust_speed_km_s": 4, "stage_fraction": 0.2}
# For each study, its usual keys and then what each of its missions adds to them.
MISSIONS = {
    "transfer": (POWERED, [{"objective": "momentum", "sweep": STEPS | SWEPT}, *LAUNCHES]),
    "survey": (
        POWERED | {"arrival": ARRIVING, "objective": "final_mass"},
        [
            {"screening": {"margin": 1.5, "limit": 9}},
            *(launch | targets for launch, targets in zip(LAUNCHES, TARGETS, strict=True)),
        ],
    ),
    "deflection": (
        POWERED | {"impact": IMPACT | RANGES},
        [{"sweep": {"departure_step_days": 10, "arrival_step_days": 30}}, *LAUNCHES],
    ),
    "porkchop": (
        {"departure": PARKED, "sweep": STEPS},
        [{"arrival": MARS | {"match": "rendezvous"}}],
    ),
    "refuel": (
        {
            "departure": PARKED,
            "sweep": STEPS,
            "stop": {"duration_days": [50, 300], "stay_days": 10, "max_onward_ratio": 2}
            | {"date": ["2028-03-01", "2029-01-01"]},
            "arrival": MARS,
            "assumptions": WATER | ROCKET | {"tank_m3": 100, "refill_weight": 10},
        },
        TARGETS,
    ),
    "periodic_orbit": (
        PARKING | {"amplitude_km": [1, 2], "orbits": 3, "method": "correction"},
        [
            {"family": "halo", "side": "south", "point": "L2"}
            | {"manifolds": {"points": 4, "duration_periods": 1}},
            RATIO | {"section": {"neighbours": 3, "spread": 0.1, "duration_periods": 5}},
        ],
    ),
    "landing": (
        PARKING | {"amplitude_km": 2, "radius_km": 0.3, "sites_deg": [0, 90]},
        [{"duration_periods": [0.2, 0.5], "arrival_vinf_km_s": 1}, RATIO],
    ),
    "ephemeris": ({"body": "a"}, [{"dates": DATES}, {"date": DATES, "step_days": 5}]),
    "approaches": ({"body": "a", "date": DATES}, [{"within_au": 0.5, "planets": ["venus"]}]),
    "catalogue": ({}, [{"filter": FILTER}]),
}


def signature(function):
    """Each argument's name, kind and default."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def members(cls):
    """The public attributes of a class, with the arguments of those that are methods."""
    ours = [owner for owner in cls.__mro__ if owner.__module__.startswith("workbench")]
    names = {name for owner in ours for name in (*vars(owner), *inspect.get_annotations(owner))}
    found = {n: getattr(cls, n, None) for n in sorted(names) if not n.startswith(("_", "model_"))}
    return {n: signature(each) if callable(each) else None for n, each in found.items()}


def python_surface():
    public = {name: getattr(wb, name) for name in wb.__all__}
    functions = {name: each for name, each in public.items() if inspect.isfunction(each)}
    returned = {name: typing.get_type_hints(each)["return"] for name, each in functions.items()}
    return {
        "names": wb.__all__,
        "functions": {name: signature(each) for name, each in functions.items()}
        | {"NoSolution": signature(wb.NoSolution)},
        "bases": {
            name: each.__base__.__name__
            for name, each in public.items()
            if inspect.isclass(each) and each.__base__.__module__ == "builtins"
        },
        "returned": {
            name: {"fields": getattr(cls, "_fields", None), "members": members(cls)}
            for name, cls in returned.items()
            if inspect.isclass(cls) and cls.__module__.startswith("workbench")
        },
    }


def command_surface(command, line=""):
    """Each command's arguments and options, as their spellings, default and whether a flag."""
    found = {
        line: [
            [[*p.opts, *p.secondary_opts], p.required, str(p.default), getattr(p, "is_flag", False)]
            for p in command.params
        ]
    }
    for name, inner in getattr(command, "commands", {}).items():
        found |= command_surface(inner, f"{line} {name}".strip())
    return found


def app_routes():
    app = server._App(config=server._configuration(), root_dir=str(HERE))
    app.initialize([])
    app.settings = app.init_settings()
    paths = [route[0] for route in app.init_handlers()]
    return [path for path in paths if not path.startswith(("/voila", "/api", "/logout"))]


def app_surface():
    from workbench.app.showing import page_named  # which only the released code has

    pages = {name: page_named(name) for name in server.PAGES}
    return {
        "routes": app_routes(),
        "pages": {
            name: {"studies": page.studies, "controls": [each.key for each in page.fields]}
            for name, page in pages.items()
        },
    }


def key_defaults(table, prefix=""):
    """Every key under a table, with its default."""
    found = {}
    for key, field in table.model_fields.items():
        found[prefix + key] = None if field.is_required() else repr(field.default)
        kinds = [field.annotation]
        for kind in kinds:
            kinds += typing.get_args(kind)
            if hasattr(kind, "model_fields"):
                found |= key_defaults(kind, f"{prefix}{key}.")
    return found


def write_catalogues():
    """A compact table, and a user's catalogue that was updated from a bundled one of one row."""
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        (scratch / "older.csv").write_text(HEADINGS + OLDER, "utf-8")
        (scratch / "newer.csv").write_text(HEADINGS + NEWER, "utf-8")
        refresh.build_catalogue(scratch / "newer.csv", "orbits.npz")
        refresh.build_catalogue(scratch / "older.csv", scratch / "bundled.npz")
        bundled, store.BUNDLED = store.BUNDLED, scratch / "bundled.npz"
        os.environ["WORKBENCH_HOME"] = name
        wb.update_catalogue(scratch / "newer.csv")
        wb.asteroids().to_csv("catalogue.csv", index=False)
        Path("catalogue.npz").write_bytes(store.refreshed_path().read_bytes())
        store.BUNDLED = bundled


def unresolved(keys):
    """A mission whose `catalog` stays relative, so that no file names the folder it was made in."""
    return mission_class(keys["study"]).model_validate(keys)


def write_missions():
    Path("missions").mkdir(exist_ok=True)
    for study, (usual, additions) in MISSIONS.items():
        for number, added in enumerate(additions, 1):
            shared = SHARED if number == 1 else {"bodies": SHARED["bodies"]}
            keys = {"study": study} | shared | usual | added
            unresolved(keys).save(f"missions/{study}-{number}.toml")


def write_results():
    """What samples/format-1 lacks: a map with stored solutions, assists, and a user's orbits."""
    deflection = {
        "study": "deflection",
        "spacecraft": "impactor",
        "departure": {"date": ["2026-03-02", "2026-05-01"], "vinf_max_km_s": 1.8},
        "arrival": {"body": "Apophis", "date": ["2027-02-05", "2027-04-06"]},
        "impact": {"approach": "2029-04-13", "asteroid_mass_kg": 2.1e10, "later_years": 1},
        "sweep": {"departure_step_days": 60, "arrival_step_days": 60},
    }
    transfer = {
        "spacecraft": "explorer",
        "departure": {"date": "2028-03-15", "vinf_max_km_s": 1.5},
        "arrival": {"body": "2000 SG344", "duration_days": 500},
    }
    survey = transfer | {"study": "survey", "catalog": "orbits.npz"}
    wb.save(wb.run(deflection), "deflection-map.nc")
    wb.save(wb.compare_routes(transfer), "assists.nc")
    wb.save(wb.run(unresolved(survey | {"arrival": {"duration_days": 900}})), "own-survey.nc")


def outcomes():
    samples = HERE.parent / "format-1"
    names = {path.stem.removeprefix("transfer-"): wb.load(path) for path in samples.glob("*.nc")}
    return {call: np.asarray(eval(call, {"wb": wb, **names})).tolist() for call in CALLS}


def as_lines(value, depth):
    """JSON with a line for each entry down to some depth, so that it can be read and searched."""
    if not depth or not isinstance(value, dict):
        return json.dumps(value)
    lines = [f"{json.dumps(key)}: {as_lines(each, depth - 1)}" for key, each in value.items()]
    return "{\n  " + ",\n".join(lines).replace("\n", "\n  ") + "\n}"


if __name__ == "__main__":
    assert not hasattr(wb, "audit"), "This is not the released code."
    os.chdir(HERE)
    write_catalogues()
    write_missions()
    write_results()
    surface = {
        **python_surface(),
        "calls": outcomes(),
        "commands": command_surface(typer.main.get_command(commands)),
        **app_surface(),
        "keys": {study: key_defaults(mission_class(study)) for study in STUDIES},
    }
    Path("surface.json").write_text(as_lines(surface, 2) + "\n", "utf-8")
