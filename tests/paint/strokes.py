"""Strokes as the page sends them, for the 90x60 photograph."""


def stroke(color, *points, size=4):
    return {"color": color, "size": size, "points": points}


RED = stroke("#c03020", (10, 10), (30, 10))
BLUE = stroke("#2040c0", (60, 40), (80, 50))
