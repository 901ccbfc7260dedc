"""Files of orbits, as JPL, the Minor Planet Center, ESA and users write them."""

from workbench.sky.readers.recognition import MAX_BYTES, parse_table, read_table

__all__ = ["MAX_BYTES", "parse_table", "read_table"]
