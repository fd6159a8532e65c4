"""Telling a file's kind by its first bytes, whatever its name."""

from pathlib import Path

GZIP, BZIP2, XZ = "a gzip archive", "a bzip2 archive", "an xz archive"
ZSTD, ZIP, NUMPY = "a zstd archive", "a workbook or another zip archive", "a numpy array"
SQLITE, MCAP, ROS1_BAG = "an SQLite database", "an MCAP file", "a ROS 1 bag"
SIGNATURES = {
    b"\x1f\x8b": GZIP,
    b"BZh9": BZIP2,
    b"\xfd7zXZ": XZ,
    b"\x28\xb5\x2f\xfd": ZSTD,
    b"PK\x03\x04": ZIP,
    b"\x93NUMPY": NUMPY,
    b"SQLite format 3": SQLITE,
    b"\x89MCAP": MCAP,
    b"#ROSBAG V": ROS1_BAG,
    b"\xd0\xcf\x11\xe0": "a workbook",
    b"\x89HDF": "an HDF5 file",
    b"PAR1": "a Parquet file",
    b"MATLAB ": "a MATLAB file",
}


def kind_of(path: Path) -> str:
    """Return the kind of a binary file, or nothing."""
    with path.open("rb") as file:
        start = file.read(16)
    return next((kind for sign, kind in SIGNATURES.items() if start.startswith(sign)), "")
