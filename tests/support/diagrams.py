"""Reading the points of a diagram."""


def kinds(diagram):
    assert not diagram.warnings
    return [point.kind for point in diagram.points()]


def values(diagram, name, kind=None):
    return [point[name] for point in diagram.points(kind)]
