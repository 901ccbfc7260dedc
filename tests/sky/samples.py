"""One invented orbit, written by hand in each format that is read."""

import json
import re

import numpy as np
import pytest

from workbench.kernels.units import TIME_DAYS
from workbench.sky.frames import STATE_KM, equatorial_from_ecliptic
from workbench.sky.readers import parse_table
from workbench.sky.small_bodies.orbit import state_from_elements, time_since_perihelion

EPOCH = 2461000.5
A, E, INCLINATION, NODE, PERI, MEAN = 1.2345678, 0.2123456, 5.12345, 123.45678, 45.67891, 200.12345
STATE = state_from_elements(A * (1 - E), E, INCLINATION, NODE, PERI, time_since_perihelion(A, MEAN))
ELEMENTS = A, E, INCLINATION, NODE, PERI, MEAN

HEADINGS = "name,epoch,a,e,i,node,peri,M"
ROW = "2099 AB1,2461000.5," + ",".join(map(str, ELEMENTS))
CSV = f"{HEADINGS}\n{ROW}\n"
MPC = (
    "K99A01B 21.50  0.15 K25BL 200.12345   45.67891  123.45678    5.12345  0.2123456  0.71850000"
    "   1.2345678  3 MPO000000   100   2 2090-2099 0.50 M-v 3Ek MPCLINUX   0803          2099 AB1\n"
)
OEF = f"""format  = 'OEF2.0'
rectype = 'ML'
refsys  = ECLM J2000
END_OF_HEADER
2099AB1
 KEP {" ".join(map(str, ELEMENTS))}
 MJD 61000.0 TDT
 MAG 21.5 0.15
 NGR 0.0 -2.5E-04
"""
GTOC = f"""# Name  Epoch (MJD)  a (AU)  e  i (deg)  LAN (deg)  arg. periap. (deg)  M (deg)
'2099AB1' 61000.0 {" ".join(map(str, ELEMENTS))}
"""
_SBDB = dict(zip(["a", "e", "i", "om", "w", "ma"], map(str, ELEMENTS), strict=True))
SBDB_LOOKUP = json.dumps(
    {
        "object": {"des": "2099 AB1", "fullname": "(2099 AB1)"},
        "orbit": {
            "epoch": str(EPOCH),
            "elements": [{"name": key, "value": value} for key, value in _SBDB.items()],
            "model_pars": [{"name": "A2", "value": "-2.5E-14"}],
        },
        "phys_par": [{"name": "diameter", "value": ".25"}],
    }
)
SBDB_QUERY = json.dumps(
    {"fields": ["pdes", "epoch_mjd", *_SBDB], "data": [["2099 AB1", "61000", *_SBDB.values()]]}
)
_MPC_KEYS = ["a", "e", "i", "Node", "Peri", "M"]
MPC_JSON = json.dumps(
    [{"Principal_desig": "2099 AB1", "Epoch": EPOCH, **dict(zip(_MPC_KEYS, ELEMENTS, strict=True))}]
)


def horizons(state=STATE, centre="Sun (10)", frame="ICRF", label="JDTDB", jd=EPOCH):
    state = equatorial_from_ecliptic(state) if frame == "ICRF" else state
    x, y, z, vx, vy, vz = np.asarray(state) * STATE_KM
    return f"""Target body name: (2099 AB1)      {{source: invented}}
Center body name: {centre}
Center-site name: BODY CENTER
Output units    : KM-S
Output type     : GEOMETRIC cartesian states
Reference frame : {frame}
*****
{label}
   X     Y     Z
   VX    VY    VZ
*****
$$SOE
{jd:.9f} = A.D. 2025-Nov-21 00:00:00.0000
 X ={x: .15E} Y ={y: .15E} Z ={z: .15E}
 VX={vx: .15E} VY={vy: .15E} VZ={vz: .15E}
$$EOE
"""


def opm(state=STATE, centre="SUN", frame="EME2000", more=""):
    values = (equatorial_from_ecliptic(state) * STATE_KM).tolist()
    keys = zip(["X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"], values, strict=True)
    lines = [f"{key} = {value!r} [{'km/s' if 'DOT' in key else 'km'}]" for key, value in keys]
    return f"""CCSDS_OPM_VERS = 3.0
COMMENT An invented body
CREATION_DATE = 2025-01-01T00:00:00
ORIGINATOR = NOBODY
OBJECT_NAME = 2099 AB1
OBJECT_ID = UNKNOWN
CENTER_NAME = {centre}
REF_FRAME = {frame}
TIME_SYSTEM = TDB
EPOCH = 2025-325T00:00:00.000
{chr(10).join(lines)}
{more}"""


def _as_xml(message):
    pairs = re.findall(r"(?m)^(\w+) = ([^[\n]*?)(?: \[(.*)\])?$", message)[1:]
    tags = (f'<{key} units="{unit}">{value}</{key}>' for key, value, unit in pairs)
    head = '<?xml version="1.0" encoding="UTF-8"?>\n<opm id="CCSDS_OPM_VERS" version="3.0">'
    return "\n".join([head, "<body><segment>", *tags, "</segment></body></opm>"])


def row(*cells):
    return ",".join(map(str, cells))


def table(text, name="sample"):
    return parse_table(text.encode(), name)


def assert_is_the_sample(read, name="2099 AB1", within=1e-11):
    """The table holds the invented orbit alone. Gives its warnings."""
    (orbit,) = read.orbits([0])
    assert (len(read), orbit.name, read.problems) == (1, name, ())
    assert orbit.epoch_jd_tdb == pytest.approx(EPOCH, abs=3e-8)
    assert orbit.state == pytest.approx(STATE, abs=within)
    return " ".join(orbit.warnings)


Q = A * (1 - E)
PERIHELION_MJD = 61000 + (360 - MEAN) / 360 * 2 * np.pi * A**1.5 * TIME_DAYS
STATE_AU_DAY = (STATE / np.repeat([1, TIME_DAYS], 3)).tolist()
JPL_TABLE = f"""\
Designation Epoch      a          e        i         w        Node        M         H    G   Ref
----------- ----- ---------- ---------- --------- --------- --------- ----------- ----- ---- -----
2099 AB1    61000  {A} {E}0   {INCLINATION}  {PERI} {NODE} {MEAN}00 99.00 0.00 JPL 1
"""
SORCHA = "ObjID,FORMAT,x,y,z,xdot,ydot,zdot,epochMJD_TDB\n" + row(
    "2099_AB1", "CART", *STATE_AU_DAY, 61000.0
)
DES = f"""!!OID FORMAT a e i Omega argperi M H t_0 INDEX N_PAR MOID COMPCODE
2099AB1 KEP {" ".join(map(str, ELEMENTS))} 21.5 61000.0 1 6 -1 MOPS
"""
_ORB_CODES = "".join(f">---{code:04}---<" for code in (2, 3, 4, 5, 6, 7, 74, 36, 37))
ORB = f"""#  Number  Semimajor axis a  Eccentricity e  and so on
#-----0001-----<{_ORB_CODES}
   2099AB1  {"  ".join(map(str, ELEMENTS))}  61000.0  21.5  0.15
"""
MPC_ORB = {
    "CAR": {
        "coefficient_names": ["x", "y", "z", "vx", "vy", "vz", "yarkovsky"],
        "coefficient_values": [*STATE_AU_DAY, -2.5e-4],
    },
    "COM": {
        "coefficient_names": ["q", "e", "i", "node", "argperi", "peri_time"],
        "coefficient_values": [Q, E, INCLINATION, NODE, PERI, PERIHELION_MJD],
    },
    "epoch_data": {"epoch": 61000.0, "timeform": "MJD", "timesystem": "TDB"},
    "system_data": {"refsys": "Ecliptic", "refframe": "ICRF"},
    "designation_data": {"permid": None, "unpacked_primary_provisional_designation": "2099 AB1"},
}
ADAM = (
    "orbit_id,object_id,"
    + row(*(f"coordinates.{name}" for name in ("x", "y", "z", "vx", "vy", "vz", "time.days")))
    + ",coordinates.time.nanos,coordinates.time.scale,coordinates.origin.code,coordinates.frame\n"
    + row("5f3a", "2099 AB1", *STATE_AU_DAY, 61000, 0, "tdb", "SUN", "ecliptic")
)
FORMATS = {
    "jpl table": JPL_TABLE,
    "sorcha": SORCHA,
    "openorb des": DES,
    "openorb orb": ORB,
    "adam_core": ADAM,
    "mpc_orb": json.dumps(MPC_ORB),
    "mpc_orb service": json.dumps([{"mpc_orb": [MPC_ORB]}, 200]),
    "opm": opm(),
    "opm xml": _as_xml(opm()),
    "csv": CSV,
    "mpc": MPC,
    "oef": OEF,
    "gtoc": GTOC,
    "sbdb lookup": SBDB_LOOKUP,
    "sbdb query": SBDB_QUERY,
    "mpc json": MPC_JSON,
    "horizons": horizons(),
    "horizons json": json.dumps({"result": horizons()}),
}
