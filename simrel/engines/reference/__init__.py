"""The SimPy engine: the readable reference, built on the plain rules of `model.rules`."""
