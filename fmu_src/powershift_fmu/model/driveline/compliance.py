"""Springs, converters and drag: torques that follow their slip, and have no limits.

They are added one by one, each to a driveline that has the earlier ones. This is an LDL
factorization, which stays accurate however stiff they are. Its factors are kept while they hold.
"""

from .layout import Layout
from .mode import FREE, apply
from .work import Compliant, Speeds, Work

IDLE = -1.0  # in place of the conductance of one that does not act


def across(element: Compliant, speeds: Speeds) -> float:
    return speeds[element.a] - element.ratio * speeds[element.b]


def free_torque(element: Compliant, work: Work) -> float:
    slip = across(element, work.speed) + across(element, work.change)
    return element.bias + element.conductance * slip


def add(layout: Layout, work: Work) -> None:
    """Find their torques, and put them into the speeds' change and the loads."""
    for k in range(2 * len(layout.springs)):
        work.compliant[k].acts = work.rows[layout.rows.flanks + k].held
    for k in range(layout.compliant.drags, work.joined):
        drag = work.compliant[k]
        drag.acts = drag.conductance > 0.0 and not work.rows[k - layout.compliant.drags].stuck
    update_factors(layout, work)

    change, later = work.change, work.later
    for k in range(work.joined):
        element = work.compliant[k]
        element.torque = 0.0
        if element.acts:
            response, torque = element.response, free_torque(element, work) * element.firmness
            element.torque = torque
            for i in range(len(layout.shafts)):
                change[i] -= torque * response[i]

    # Each gives way a little to those that came after it.
    for i in range(len(layout.shafts)):
        later[i] = 0.0
    is_last = True
    for k in reversed(range(work.joined)):
        element = work.compliant[k]
        if element.acts:
            if not is_last:
                element.torque -= element.give * power(layout, element.response, later)
            is_last = False
            later[element.a] += element.torque
            later[element.b] -= element.ratio * element.torque
            if work.is_loaded:  # only held rows' loads still matter
                apply(work, work.levers[element.a], -element.torque)
                apply(work, work.levers[element.b], element.ratio * element.torque)
    for k in range(2 * len(layout.springs)):
        work.rows[layout.rows.flanks + k].demand = work.compliant[k].torque


def power(layout: Layout, speeds: Speeds, torques: Speeds) -> float:
    total = 0.0
    for i in range(len(layout.shafts)):
        total += speeds[i] * torques[i]
    return total


def update_factors(layout: Layout, work: Work) -> None:
    """An element's factors follow from the mode, its law and the laws of those before it."""
    known = work.has_factors
    for k in range(work.joined):
        element = work.compliant[k]
        conductance = element.conductance if element.acts else IDLE
        if conductance != element.known_conductance or element.ratio != element.known_ratio:
            element.known_conductance, element.known_ratio = conductance, element.ratio
            known = False
        if element.acts and not known:
            factor(layout, work, k)
    work.has_factors = True


def factor(layout: Layout, work: Work, k: int) -> None:
    element = work.compliant[k]
    response = element.response
    for i in range(len(layout.shafts)):
        response[i] = 0.0
    for motion in work.motions:
        shape = motion.shape
        amount = motion.mobility * across(element, shape) if motion.row == FREE else 0.0
        if amount != 0.0:
            for i in range(len(layout.shafts)):
                response[i] += amount * shape[i]
    for before in range(k):
        other = work.compliant[before]
        if other.acts:
            share = other.give * across(element, other.response)
            if share != 0.0:
                for i in range(len(layout.shafts)):
                    response[i] -= share * other.response[i]
    element.firmness = 1.0 / (1.0 + element.conductance * max(across(element, response), 0.0))
    element.give = element.conductance * element.firmness
