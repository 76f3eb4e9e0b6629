"""For tests that run a bound so coarsely that it is what keeps the enclosure true.

It must hold, and a much smaller one must not.
"""

from flint import arb


def used(balls, truths):
    """The largest share of a radius that an error takes up. Above 1, an enclosure is false."""
    return max(float(abs(ball.mid() - truth).upper() / ball.rad()) for ball, truth in zip(balls, truths, strict=True))


def exactly(array):
    return [arb(ball.mid()) for ball in array.balls()]
