"""A limit on the size of files stands for a full disk, for scratch files and destinations alike."""

import subprocess
import sys
from pathlib import Path

from tests.conftest import posix_only

SCRIPT = """
import errno, resource, sys
from pathlib import Path
import workbench as wb
from workbench.cli import main

saved = sys.argv[1]
result, unlimited = wb.load(saved), resource.getrlimit(resource.RLIMIT_FSIZE)
for path in map(Path, ["out.bsp", "out.oem", "out.csv"]):
    wb.export(result, path)
    whole = path.read_bytes()
    for room in 0, 1024, len(whole) - 1:
        path.write_text("earlier")
        resource.setrlimit(resource.RLIMIT_FSIZE, (room, unlimited[1]))
        try:
            wb.export(result, path)
        except OSError as error:
            print(errno.errorcode[error.errno], Path(error.filename).name)
        sys.argv[1:] = "export", saved, str(path)
        try:
            main()
        except SystemExit as ended:
            print("status", ended.code)
        resource.setrlimit(resource.RLIMIT_FSIZE, unlimited)
        print(path.read_text())
    wb.export(result, path)
    print(len(path.read_bytes()) == len(whole))
"""


@posix_only
def test_each_format_fails_by_name_leaves_the_old_file_and_works_afterwards(tmp_path):
    saved = Path(__file__).parents[1] / "samples" / "format-1" / "transfer.nc"
    command = [sys.executable, "-c", SCRIPT, saved]
    ran = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    names = ["out.bsp", "out.oem", "out.csv"]
    assert ran.stdout == "".join(f"EFBIG {n}\nstatus 2\nearlier\n" * 3 + "True\n" for n in names)
    assert ran.stderr.count("out.bsp: File too large; fix that and retry.") == 3
    assert {path.name for path in tmp_path.iterdir()} == set(names)
