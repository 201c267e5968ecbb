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
# XML is held in memory. Four spectra in steps of 1/16 Hz up to 8192 Hz take 24 MB.
MAX_XML_BYTES = 32 * MEGABYTE
MAX_XML_MARKS = 100_000
MAX_XML_SPECTRA = 8
MAX_XML_ROWS = 2**20
MAX_MAP_NSIDE = 2048
