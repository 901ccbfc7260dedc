"""Reader of Parquet files: any table with known headings, and adam_core's own orbit files.

adam_core nests its columns, and keeps the frame and the time scale in the file's metadata.
"""

from workbench.errors import InputError
from workbench.sky.readers.tables import delimited
from workbench.sky.readers.tables.in_memory import csv_text
from workbench.sky.small_bodies.orbit_table import OrbitTable

MAGIC = (b"PAR1",)
MAX_ROWS = 5_000_000
_LABELS = {"frame": "frame", "time.scale": "time_scale"}


def read(content: bytes, source: str) -> OrbitTable:
    try:
        import pyarrow
        from pyarrow import parquet
    except ImportError:
        raise InputError("it is a Parquet file; run `pip install pyarrow`, or give a CSV") from None
    try:
        file = parquet.ParquetFile(pyarrow.BufferReader(content))
        if file.metadata.num_rows > MAX_ROWS:
            raise InputError(f"it has over {MAX_ROWS:,} rows; give a smaller file")
        table = file.read()
    except (pyarrow.ArrowException, OSError):
        raise InputError("it is a Parquet file cut short or damaged; get it again") from None
    metadata = table.schema.metadata or {}
    while any(pyarrow.types.is_struct(field.type) for field in table.schema):
        table = table.flatten()
    frame = table.to_pandas()
    for key, value in metadata.items():
        if label := _LABELS.get(key.decode(errors="replace").removeprefix("coordinates.")):
            frame.attrs[label] = value.decode(errors="replace")
    return delimited.read(csv_text(frame), source)
