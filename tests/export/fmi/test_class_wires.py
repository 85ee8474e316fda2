"""What `build` does with a class's wires, and how other tools read an output that is an Enum."""

import re
from enum import Enum
from importlib.util import find_spec
from typing import Annotated

import fmpy
import pytest

from launch_classes import Launch
from powershift_fmu import Input, Output, PowershiftError, build, drive
from support import needs, run_python

CYCLE = {"time": [0, 1], "speed": [0, 2]}


class FloatGear(Launch):
    gear: Annotated[float, Input()] = 0.0


class WholeCommand(Launch):
    Kcb: Annotated[int, Output()] = 0


class PressureCommand(Launch):
    Kcb: Annotated[float, Output("Pa")] = 0.0


class LinearSpeed(Launch):
    w2: Annotated[float, Input("m/s")] = 0.0


class Frequency(Launch):
    w2: Annotated[float, Input("1/s")] = 0.0


@pytest.mark.parametrize(
    ("controller", "misfit"),
    [
        (FloatGear, "{box}.gear is of type int, but FloatGear.gear of type float"),
        (WholeCommand, "WholeCommand.Kcb is of type int, but {box}.Kcb of type float"),
        (PressureCommand, "PressureCommand.Kcb is in Pa, but {box}.Kcb is in N.m"),
        (LinearSpeed, "{box}.w2 is in rad/s, but LinearSpeed.w2 is in m/s"),
        (Frequency, "{box}.w2 is in rad/s, but Frequency.w2 is in 1/s"),
    ],
)
def test_a_wire_that_a_drive_refuses_leaves_the_fmus_and_no_ssp(controller, misfit, tmp_path):
    with pytest.raises(PowershiftError, match=re.escape(misfit.format(box="Gearbox"))):
        drive(CYCLE, controller=controller)
    with pytest.warns(UserWarning, match="no Powertrain.ssp") as caught:
        paths = build(tmp_path, controller=controller)
    (warning,) = caught
    assert str(warning.message).endswith(misfit.format(box="Powershift"))
    assert list(paths) == ["Powershift.fmu", "EngineVehicle.fmu", f"{controller.__name__}.fmu"]
    assert sorted(tmp_path.iterdir()) == sorted(paths.values())


class Switched(Launch):
    throttle: Annotated[bool, Input()] = False


@pytest.mark.filterwarnings("ignore:in Powertrain.ssp")
def test_the_ssp_has_no_driver_and_so_survives_a_misfit_with_it(tmp_path):
    with pytest.warns(UserWarning, match=r"cosim will refuse .* Driver\.throttle is of type float"):
        assert "Powertrain.ssp" in build(tmp_path, controller=Switched)


class Unusual(Launch):
    """Its wires fit, but one starts out of bounds."""

    gear: Annotated[int, Input()] = 0
    w2: Annotated[float, Input()] = 0.0
    Kcb: Annotated[float, Output("J")] = 0.0
    torque_share: Annotated[float, Output("1")] = 5.0


@pytest.mark.filterwarnings("error")
def test_wires_that_fit_get_no_warning(tmp_path):
    assert "Powertrain.ssp" in build(tmp_path, controller=Unusual)


class Stage(Enum):
    OPEN, CLOSING = 0, 5


class Side(Enum):
    LEFT, RIGHT = "left", "right"


class Staged:
    Kca: Annotated[float, Output("N.m")] = 0.0
    stage: Annotated[Stage, Output("", "Stage of the launch")] = Stage.OPEN
    side: Annotated[Side, Output()] = Side.LEFT

    def step(self, Ts):
        self.stage = Stage.CLOSING


# As an FMI enumeration, libcosim would ignore the variable and ecos would not find it.
READERS = {
    "libcosimpy": """
        import sys
        from libcosimpy.CosimExecution import CosimExecution
        from libcosimpy.CosimObserver import CosimObserver
        from libcosimpy.CosimSlave import CosimLocalSlave

        execution = CosimExecution.from_step_size(10_000_000)
        slave, observer = CosimLocalSlave(sys.argv[1], "c"), CosimObserver.create_last_value()
        index = execution.add_local_slave(slave)
        execution.add_observer(observer)
        execution.step()
        (stage,) = (v.reference for v in execution.slave_variables(index) if v.name == b"stage")
        print("stage", *observer.last_integer_values(index, [stage]))
    """,
    "ecospy": """
        import sys
        from ecospy import EcosSimulation, EcosSimulationStructure

        structure = EcosSimulationStructure()
        structure.add_model("c", sys.argv[1])
        simulation = EcosSimulation(0.01, structure=structure)
        simulation.init()
        simulation.step()
        print("stage", simulation.get_integer("c::stage"))
        simulation.terminate()
        simulation.free()
    """,
}


@pytest.fixture
def staged(build_once):
    return build_once("staged", controller=Staged)["Staged.fmu"]


def test_an_enums_members_are_in_its_description(staged):
    variables = {v.name: v for v in fmpy.read_model_description(staged).modelVariables}
    assert variables["stage"].description == "Stage of the launch: 0 = OPEN, 5 = CLOSING"
    assert variables["side"].description == "0 = LEFT, 1 = RIGHT"


@pytest.mark.parametrize("importer", READERS)
def test_other_importers_read_an_enum_as_an_integer(staged, importer, tmp_path):
    needs(find_spec(importer), "the importers extra")
    assert "stage 5" in run_python(READERS[importer], staged, cwd=tmp_path).splitlines()
