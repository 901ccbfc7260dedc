from pathlib import Path

import workbench as wb

SAMPLES = Path(__file__).parents[1] / "samples" / "format-1"


def test_a_sound_trajectory_and_a_sound_map_pass(cli):
    ran = cli(f"audit {SAMPLES / 'transfer.nc'}")
    assert ran.status == 0 and "leg 0 position miss" in ran.out and ran.out.endswith("Passed.\n")
    ran = cli(f"audit {SAMPLES / 'transfer-sweep.nc'}")
    assert ran.status == 0 and "failed: 0." in ran.out


def test_a_failed_check_is_named(cli):
    result = wb.load(SAMPLES / "transfer.nc")
    result["thrust_n"].values[:] *= 1.01
    wb.save(result, "r.nc")
    ran = cli("audit r.nc")
    assert ran.status == 1 and "FAILED" in ran.out and "Failed: spacecraft.thrust_n" in ran.out


def test_what_is_no_flight_is_bad_input(cli):
    for path in ("missing.nc", SAMPLES / "ephemeris.nc"):
        ran = cli(f"audit {path}")
        assert ran.status == 2 and ran.err.count("\n") == 1 and not ran.out
