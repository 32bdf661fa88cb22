"""The release. It stands in the source, since an editable install keeps its old metadata after a pull."""

VERSION = "0.3.0"
