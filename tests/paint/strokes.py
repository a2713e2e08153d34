"""Strokes as the page sends them, for the 90x60 photograph."""


def stroke(color, *points, size=4, **more):
    return {"color": color, "size": size, "points": points, **more}


RED = stroke("#c03020", (10, 10), (30, 10))
BLUE = stroke("#2040c0", (60, 40), (80, 50))
BLUSH = stroke("#e06070", (40, 30), (50, 30), size=12, tool="soft", opacity=0.6)
