"""Springs, converters and drag: torques that follow their slip, and have no limits.

They are added one by one, each to a driveline that has the earlier ones. This is an LU
factorization, which stays accurate however stiff they are. Its factors are kept while they hold.
"""

from ..kit.hints import rare
from .layout import Layout, Link
from .mode import add_speeds, apply, levers_across
from .work import Compliant, Speeds, Work


def across(element: Compliant, speeds: Speeds) -> float:
    return speeds[element.a] - element.ratio * speeds[element.b]


def free_torque(element: Compliant, work: Work) -> float:
    slip = across(element, work.speed) + across(element, work.change)
    return element.bias + element.conductance * slip


def add(layout: Layout, work: Work) -> None:
    """Find their torques, and put them into the speeds' change and the loads."""
    for k in range(2 * len(layout.springs)):
        work.compliant[k].acts = work.rows[layout.rows.flanks + k].held
    known = work.has_factors
    for k in range(layout.compliant.drags):
        known = update_factors(layout, work, k, known)
        act(layout, work, k)
    if work.joined > layout.compliant.drags:
        add_drags(layout, work, known)
    for k in reversed(range(layout.compliant.drags)):
        pass_back(work, k)
    for k in range(2 * len(layout.springs)):
        work.rows[layout.rows.flanks + k].demand = work.compliant[k].torque
    work.has_factors = True


@rare
def add_drags(layout: Layout, work: Work, known: bool) -> None:
    for k in range(layout.compliant.drags, work.joined):
        drag = work.compliant[k]
        drag.acts = drag.conductance > 0.0 and not work.rows[k - layout.compliant.drags].stuck
        known = update_factors(layout, work, k, known)
        act(layout, work, k)
    for k in reversed(range(layout.compliant.drags, work.joined)):
        pass_back(work, k)


def act(layout: Layout, work: Work, k: int) -> None:
    """Find an element's torque as if it were the last, and let the shafts respond."""
    element = work.compliant[k]
    element.torque = 0.0
    if element.acts:
        element.torque = free_torque(element, work) * element.firmness
        add_speeds(layout, work.change, element.response, -element.torque)


def pass_back(work: Work, k: int) -> None:
    """An element's torque is final, so those before it give way, and the held rows bear it."""
    element = work.compliant[k]
    if element.acts:
        torque, yields = element.torque, element.yields
        for before in range(k):
            work.compliant[before].torque -= torque * yields[before]
        if work.is_loaded:
            apply(work, element.levers, -torque)


def update_factors(layout: Layout, work: Work, k: int, known: bool) -> bool:
    """An element's factors follow from the mode, its law and the laws of those before it.

    If those are `known`, its response is too. Return whether that holds for the next one.
    """
    element = work.compliant[k]
    if element.acts != element.acted or element.ratio != element.known_ratio:
        element.acted, element.known_ratio, known = element.acts, element.ratio, False
    if not element.acts:
        return known
    if not known:
        find_response(layout, work, k)
    elif element.conductance == element.known_conductance:
        return True
    element.known_conductance = element.conductance
    element.firmness = 1.0 / (1.0 + element.conductance * element.mobility)
    return False


@rare
def find_response(layout: Layout, work: Work, k: int) -> None:
    element = work.compliant[k]
    response, levers = element.response, element.levers
    levers_across(work, Link(element.a, element.b, element.ratio), levers)
    for i in range(len(layout.shafts)):
        response[i] = 0.0
    for n in range(work.freedoms):
        free = work.motions[work.free[n]]
        if levers[work.free[n]] != 0.0:
            add_speeds(layout, response, free.shape, free.mobility * levers[work.free[n]])
    for before in range(k):
        other = work.compliant[before]
        share = other.conductance * other.firmness * across(other, response) if other.acts else 0.0
        element.yields[before] = share
        if share != 0.0:
            add_speeds(layout, response, other.response, -share)
    element.mobility = max(across(element, response), 0.0)
