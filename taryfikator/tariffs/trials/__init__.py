"""Trial bills for every group and condition of a version, to find what would stop a real one. Start with `pricing`."""
