"""Reading the points of a branch of cycles."""


def places(found, kind, name="p"):
    assert all(point.refined for point in found.points(kind))
    return [point.parameters[name] for point in found.points(kind)]


def kinds(branch):
    return [point.kind for point in branch.points() if point.kind != "UZ"]


def marks(diagram):
    return sorted(diagram.points("UZ", on="cycle"), key=lambda point: point["period"])
