"""One invented orbit, written by hand in each format that is read."""

import json

import numpy as np

from workbench.sky.frames import STATE_KM, equatorial_from_ecliptic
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


FORMATS = {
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
