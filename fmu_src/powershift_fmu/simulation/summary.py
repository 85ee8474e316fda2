"""What the terminal shows of a run."""

from ..results.terminal import say, show_table
from .gearbox_result import GearboxResult


def show_gearbox_run(run: GearboxResult) -> None:
    if run.events:
        events = ((f"{e.time:.3f}", e.description, str(e.gear)) for e in run.events)
        show_table(("Time [s]", "Event", "Gear"), events)
    end = {name: signal[-1] for name, signal in run.items()}
    say(
        f"At {end['time']:.12g} s: w1 = {end['w1']:.6g} rad/s, w2 = {end['w2']:.6g} rad/s, "
        f"heat_a = {end['heat_a']:.6g} J, heat_b = {end['heat_b']:.6g} J"
    )
