// chrono_host MODEL SOLVER ITERATIONS TOLERANCE WARM_START RUNS: times Chrono, as timing.h says.
//
// The model has a part on each line, and its shafts count from 0:
//   shaft INERTIA SPEED | planetary SUN CARRIER RING RATIO | clutch A B RATIO | brake SHAFT
// The inputs are the torques on the first and the last shaft, and then each capacity.
#include <fstream>
#include <iterator>

#include <chrono/physics/ChShaftsClutch.h>
#include <chrono/physics/ChShaftsGear.h>
#include <chrono/physics/ChShaftsPlanetary.h>
#include <chrono/physics/ChSystemNSC.h>
#include <chrono/solver/ChSolverADMM.h>
#include <chrono/solver/ChSolverAPGD.h>
#include <chrono/solver/ChSolverBB.h>
#include <chrono/solver/ChSolverPJacobi.h>
#include <chrono/solver/ChSolverPSOR.h>

#include "timing.h"

using namespace chrono;
using Shaft = std::shared_ptr<ChShaft>;

// Chrono's clutch has no ratio, and its shafts need inertia. So a clutch with a ratio drives a
// shaft of its own, which takes this share of the inertia of the shaft that it is geared to.
static const double LAYSHAFT_SHARE = 0.25;

struct Gearbox {
    ChSystemNSC system;
    std::vector<Shaft> shafts;
    std::vector<std::shared_ptr<ChShaftsClutch>> clutches;

    explicit Gearbox(const char *path) {
        std::ifstream model(path);
        const auto number = [&] { return *std::istream_iterator<double>(model); };
        const auto shaft = [&] { return shafts.at(size_t(number())); };
        for (std::string part; model >> part;) {
            if (part == "shaft") {
                const double inertia = number(), speed = number();
                shafts.push_back(new_shaft(inertia, speed));
            } else if (part == "planetary") {
                const Shaft sun = shaft(), carrier = shaft(), ring = shaft();
                add_planetary(sun, carrier, ring, number());
            } else if (part == "clutch") {
                const Shaft a = shaft(), b = shaft();
                const double ratio = number();
                add_clutch(a, ratio == 1 ? b : layshaft(b, ratio));
            } else {
                MUST(part == "brake");
                add_clutch(shaft(), housing());
            }
        }
    }

    Shaft new_shaft(double inertia, double speed) {
        const auto shaft = chrono_types::make_shared<ChShaft>();
        shaft->SetInertia(inertia);
        shaft->SetPosDt(speed);
        system.AddShaft(shaft);
        return shaft;
    }

    Shaft housing() {
        const Shaft fixed = new_shaft(1, 0);
        fixed->SetFixed(true);
        return fixed;
    }

    Shaft layshaft(Shaft driven, double ratio) {
        const double taken = LAYSHAFT_SHARE * driven->GetInertia();
        driven->SetInertia(driven->GetInertia() - taken);
        const Shaft shaft = new_shaft(taken / (ratio * ratio), ratio * driven->GetPosDt());
        const auto gear = chrono_types::make_shared<ChShaftsGear>();
        gear->Initialize(driven, shaft);
        gear->SetTransmissionRatio(ratio);
        gear->AvoidPhaseDrift(false);
        system.Add(gear);
        return shaft;
    }

    void add_planetary(Shaft sun, Shaft carrier, Shaft ring, double ratio) {
        const auto gears = chrono_types::make_shared<ChShaftsPlanetary>();
        gears->Initialize(carrier, sun, ring);
        gears->SetTransmissionRatioOrdinary(-1 / ratio);
        gears->AvoidPhaseDrift(false);
        system.Add(gears);
    }

    void add_clutch(Shaft a, Shaft b) {
        clutches.push_back(chrono_types::make_shared<ChShaftsClutch>());
        clutches.back()->Initialize(a, b);
        system.Add(clutches.back());
    }
};

static char **arguments;
static std::unique_ptr<Gearbox> box;

static std::shared_ptr<ChIterativeSolverVI> new_solver(const std::string &name) {
    if (name == "Barzilai-Borwein") return chrono_types::make_shared<ChSolverBB>();
    if (name == "PSOR") return chrono_types::make_shared<ChSolverPSOR>();
    if (name == "Jacobi") return chrono_types::make_shared<ChSolverPJacobi>();
    if (name == "APGD") return chrono_types::make_shared<ChSolverAPGD>();
    MUST(name == "ADMM");
    const auto admm = chrono_types::make_shared<ChSolverADMM>();
    admm->SetTolerancePrimal(atof(arguments[4]));
    admm->SetToleranceDual(atof(arguments[4]));
    return admm;
}

static void restart() {
    const auto solver = new_solver(arguments[2]);
    solver->SetMaxIterations(atoi(arguments[3]));
    solver->SetTolerance(atof(arguments[4]));
    solver->EnableWarmStart(atoi(arguments[5]));
    box = std::make_unique<Gearbox>(arguments[1]);
    box->system.SetNumThreads(1, 1, 1);
    box->system.SetSolver(solver);
}

static void step(int k, double *speeds) {
    const double *u = inputs + k * WIDTH;
    ChShaft &input = *box->shafts.front(), &output = *box->shafts.back();
    input.SetAppliedLoad(u[0]);
    output.SetAppliedLoad(u[1]);
    for (int i = 2; i < WIDTH; i++) box->clutches[i - 2]->SetTorqueLimit(u[i]);
    box->system.DoStepDynamics(STEP);
    speeds[0] = input.GetPosDt();
    speeds[1] = output.GetPosDt();
}

int main(int argc, char **argv) {
    MUST(argc == 7);
    arguments = argv;
    read_inputs();
    time_laps(atoi(argv[6]), restart, step);
    box.reset();
    return 0;
}
