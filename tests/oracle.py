"""The encoder and Equations 1 to 5 in plain Python, as the paper has them. The kernel must agree."""

import math


def encode(series, threshold):
    events, upturn = [], True
    if not len(series):
        return events
    high = low = series[0]
    t_high = t_low = 0
    for t, value in enumerate(series):
        if upturn:
            if value <= high * (1 - threshold):
                events.append([t_high - t_low, high - low])
                upturn, low, t_low = False, value, t
            elif high < value:
                high, t_high = value, t
        elif value >= low * (1 + threshold):
            events.append([t_low - t_high, low - high])
            upturn, high, t_high = True, value, t
        elif low > value:
            low, t_low = value, t
    return events


def div(a, b):
    return a / b if b else 1.0


def mean(a, b):
    return (a + b) / 2


def eq1(dt0, da0):
    s5, s3 = abs(da0), dt0 + 0.88
    s2 = div(s5, s3)
    s1 = mean(s2, mean(s5 - da0, -dt0 - 0.88)) + 0.005
    return min(min(s1, mean(s1 + 1, s3**2)), div(s1, s2) - div(s3, s5))


def eq2(dt0, da0):
    return abs(da0) - dt0


def eq3(dt0, da0, dt1, da1, *_):
    s1 = max(da0, da1)
    return mean(max(-da0, s1 - dt1) - (da0 * da1 + s1 - da0), 0.89 * (0.65 + min(s1 - da1, dt0 * dt1)) * (s1 - da0))


def eq4(dt0, da0, dt1, da1, *_):
    return max(abs(0.007 * da0 - da1), 0.06 * da1 * (da1 - dt0))


def eq5(dt0, da0, dt1, da1, *_):
    return max(0.63 * abs(da0), da0 - min(da1, da0 * dt1) - dt0)


EQUATIONS = {
    "eq1": (eq1, 0.05, 1),
    "eq2": (eq2, 0.05, 1),
    "eq3": (eq3, 0.2, 3),
    "eq4": (eq4, 0.2, 3),
    "eq5": (eq5, 0.2, 3),
}


def outputs(acc_mg, expression, threshold, window):
    series = [math.sqrt(x * x + y * y + z * z) for x, y, z in acc_mg.tolist()]
    events = encode(series, threshold)[1:]
    windows = (events[first : first + window] for first in range(len(events) - window + 1))
    return [expression(*(value for event in events for value in event)) for events in windows]


def score(acc_mg, expression, threshold, window):
    values = outputs(acc_mg, expression, threshold, window)
    return sum(values) / len(values) if values else math.nan
