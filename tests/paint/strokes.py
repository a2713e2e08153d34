"""Strokes and regions as the page sends them, for the 90x60 photograph."""


def stroke(color, *points, size=4, **more):
    return {"color": color, "size": size, "points": points, **more}


RED = stroke("#c03020", (10, 10), (30, 10))
BLUE = stroke("#2040c0", (60, 40), (80, 50))
BLUSH = stroke("#e06070", (40, 30), (50, 30), size=12, tool="soft", opacity=0.6)


def region(color, *points, width=12, **more):
    """Return a region whose mask is one stroke of the mask brush."""
    edit = {"kind": "brush", "points": points, "width": width}
    return {"name": "Region 1", "color": color, "edits": [edit], **more}


COAT = region("#33415c", (20, 40), (45, 45), name="coat")
HAT = region("#b99a4b", (70, 15), name="hat")
