"""Physical constants, and canonical units: the astronomical unit, with the Sun's GM equal to one.

DE440 is Park, Folkner, Williams and Boggs (2021), "The JPL planetary and lunar ephemerides DE440
and DE441", Astronomical Journal 161, 105. CGPM is the General Conference on Weights and Measures.
"""

import math

AU_KM = 149_597_870.7  # exact: IAU 2012 Resolution B2
SUN_GM_KM3_S2 = 1.32712440041279e11  # DE440, to 15 digits
DAY_S = 86_400.0  # exact: the day of IAU 2012 Resolution B2
YEAR_DAYS = 365.25  # the Julian year, by definition
G0_M_S2 = 9.80665  # standard gravity, exact: 3rd CGPM (1901)
LIGHT_KM_S = 299_792.458  # exact: 17th CGPM (1983)

# The canonical units of speed, time and acceleration.
SPEED_KM_S = math.sqrt(SUN_GM_KM3_S2 / AU_KM)
TIME_S = AU_KM / SPEED_KM_S
TIME_DAYS = TIME_S / DAY_S
ACCELERATION_M_S2 = 1e3 * SPEED_KM_S / TIME_S
