"""Work that a customer orders once: a connection to the network, or a visit with services. Start with `steps`."""
