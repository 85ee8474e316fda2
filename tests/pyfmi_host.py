"""Runs FMUs in PyFMI's Master. PyFMI has a Python of its own, so the job comes as a JSON file."""

import json
import sys
from pathlib import Path

from pyfmi import load_fmu
from pyfmi.master import Master

job = json.loads(Path(sys.argv[1]).read_text())
models = {name: load_fmu(path) for name, path in job["parts"].items()}


def find(name):
    part, _, variable = name.partition(".")
    return models[part], variable


for name, value in job["values"].items():
    model, variable = find(name)
    model.set(variable, value)
wires = [(*find(source), *find(sink)) for source, sink in job["wires"]]
for _ in range(job["passes"]):
    for giver, output, taker, input_ in wires:
        taker.set(input_, giver.get(output)[0])

master = Master(list(models.values()), wires)
options = master.simulate_options()
options["step_size"] = job["step"]
results = master.simulate(final_time=job["stop"], options=options)
signals = {
    f"{name}.{variable}": results[model][variable].tolist()
    for name, model in models.items()
    for variable in model.get_output_list()
}
signals["time"] = results[0]["time"].tolist()
Path("signals.json").write_text(json.dumps(signals))
