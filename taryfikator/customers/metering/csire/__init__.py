"""Files from and for CSIRE, the market's central register. Start with `importing` and `exporting`."""
