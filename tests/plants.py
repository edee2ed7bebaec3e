"""Short ways to write the small plants of the tests."""


def fixed(value):
    return {"law": "fixed", "value": value}


def clockwork(life, repair, **keys):
    """A component whose times are fixed."""
    return {"failure": fixed(life), "repair": "none" if repair is None else fixed(repair), **keys}


def markov(life, repair, **keys):
    """A component whose times are exponential, with these means."""
    return {"failure": {"mean": life}, "repair": {"mean": repair} if repair else "none", **keys}


def series(components, crews=None, **system):
    return _plant("series", components, crews, system)


def parallel(components, crews=None, **system):
    return _plant("parallel", components, crews, system)


def single(component, crews=None, **system):
    return series({"a": component}, crews, **system)


def _plant(kind, components, crews, system):
    return {
        "system": {kind: list(components), **system},
        "components": components,
        "crews": crews or {},
    }
