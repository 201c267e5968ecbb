"""How much a file may hold. Each limit lies above the largest file that GWOSC serves."""

MEGABYTE = 2**20

# 4096 s at 16384 Hz is 0.5 GB as HDF5 or gzipped text, and 1.6 GB as plain text.
MAX_UPLOAD_BYTES = 1024 * MEGABYTE
MAX_UNPACKED_BYTES = 2048 * MEGABYTE
MAX_FILES = 32

MIN_RATE = 256
MAX_RATE = 65_536
MAX_DURATION = 86_400

MAX_LINE_LENGTH = 4096
MAX_HDF5_OBJECTS = 2000
# Waveforms and spectra are read whole.
MAX_TABLE_ROWS = 2**22
MAX_MAP_NSIDE = 2048
