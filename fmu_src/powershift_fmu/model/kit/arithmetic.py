"""Small functions that several models use."""

# Relative. Numbers that are equal on paper, such as 0.3 and 3 * 0.1, may differ by this much.
ROUND_OFF = 1e-14


def clamp(torque: float, capacity: float) -> float:
    # 0.0 - capacity, so that an open clutch carries 0.0 and not -0.0.
    return capacity if torque > capacity else 0.0 - capacity if torque < -capacity else torque


def between(first: float, last: float, share: float) -> float:
    return first + (last - first) * share


def three_digits(value: float) -> float:
    """Round a positive number down to three significant digits."""
    scale = 1.0
    for _ in range(300):
        if value * scale >= 100.0:
            break
        scale *= 10.0
    return int(value * scale) / scale if value < 1000.0 else value
