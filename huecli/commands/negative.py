"""What the commands that take negatives share."""

from huecli.core.imaging.arrays import Pixels


def positive_of(scan: Pixels, neutral: tuple[int, int] | None) -> Pixels:
    """Return the positive of a negative's scan in 16 bits, made gray at any neutral x and y."""
    from huecli.core.prints.negative import Negative

    return Negative.of([scan]).positive(scan, neutral)
