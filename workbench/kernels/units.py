"""Canonical units: the astronomical unit, with the Sun's GM equal to one."""

import math

AU_KM = 149_597_870.7
SUN_GM_KM3_S2 = 1.32712440041279e11
DAY_S = 86_400.0
YEAR_DAYS = 365.25
G0_M_S2 = 9.80665
LIGHT_KM_S = 299_792.458

SPEED_KM_S = math.sqrt(SUN_GM_KM3_S2 / AU_KM)
TIME_S = AU_KM / SPEED_KM_S
TIME_DAYS = TIME_S / DAY_S
ACCELERATION_M_S2 = 1e3 * SPEED_KM_S / TIME_S
