// A stack of panels with one time axis. Plotly draws the lines, and gets none of the user's text.
"use strict";

const MARGIN = { l: 48, r: 10, t: 4, b: 22, pad: 3 };
const HEIGHT = { usual: 112, tall: 190 };
const WIDTHS = { solid: 1.5, limit: 1.1, wide: 4, steps: 1.7, guide: 1.3, faint: 0.8, band: 0 };
const PHASE_COLOURS = {
  preparing: "#eceff2", torque: "#fdeccd", inertia: "#d9ecf9", closing: "#dcf2e8",
  unloading: "#f8e1ee", neutral: "#e7e3f6", reversing: "#fbe3d6", shifting: "#e6f1f9",
};
const UNCOMPARED = ["guide", "faint", "band"];
const HELD = ["steps", "band"];
const LIMIT_REACH = 1.7; // times the largest of the other lines
const NOTICEABLE = 0.1; // of the positive values, for a limit to be mirrored
const SHORTEST_VIEW = 1e-6; // of the run

function element(tag, parent, className = "", text = "") {
  const made = parent.appendChild(document.createElement(tag));
  return Object.assign(made, { className, textContent: text });
}

/** The first row whose time is not before t. */
function rowAt(times, t) {
  let [low, high] = [0, times.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (times[middle] < t) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The value of the line as it is drawn: straight between two rows, or held until the next. */
function valueAt({ times, values }, time, isHeld) {
  const row = rowAt(times, time);
  if (times[row] === time) return values[row];
  const share = isHeld ? 0 : (time - times[row - 1]) / (times[row] - times[row - 1]);
  return values[row - 1] + share * (values[row] - values[row - 1]);
}

/** The rows to draw: the lowest and the highest of each column of pixels, so no peak is lost. */
function visibleRows({ times, values }, [start, end], pixels) {
  const first = Math.max(rowAt(times, start) - 1, 0);
  const last = Math.min(rowAt(times, end), times.length - 1);
  const rows = [first];
  for (let row = first + 1; row < last; ) {
    const columnEnd = times[row] + (end - start) / pixels;
    let [low, high] = [row, row];
    for (row++; row < last && times[row] < columnEnd; row++) {
      if (values[row] < values[low]) low = row;
      if (values[row] > values[high]) high = row;
    }
    rows.push(...(low === high ? [low] : [Math.min(low, high), Math.max(low, high)]));
  }
  return [...rows, last];
}

/** The least and the greatest value, with 0 between them. */
function extremes(traces) {
  const values = traces.flatMap((trace) => trace.y);
  return [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b), 0));
}

class Panel {
  /** `source` names the run among the series. */
  constructor(parent, spec, series, source) {
    Object.assign(this, { spec, source });
    this.names = new Map(spec.ticks);
    const box = element("div", parent, "panel");
    const legend = element("div", box, "legend");
    element("small", element("strong", legend, "", spec.title), "", spec.unit && ` [${spec.unit}]`);
    this.lines = spec.lines.map((line) => this.addLine(legend, line, series));
    this.plot = element("div", box, "plot");
  }

  addLine(legend, line, series) {
    const button = element("button", legend);
    element("i", button, line.style).style.color = line.colour;
    element("span", button, "", line.label);
    const entry = {
      ...line,
      run: series.get(`${this.source} ${line.signal}`),
      compared: UNCOMPARED.includes(line.style) ? undefined : series.get(`compared ${line.signal}`),
      readout: element("output", button),
      isShown: true,
    };
    button.onclick = () => {
      button.ariaPressed = entry.isShown = !entry.isShown;
      this.draw(this.view, this.phases);
    };
    return entry;
  }

  shown(line, value) {
    if (this.names.size) return this.names.has(value) ? value : null; // a gap
    if (line.style === "band") return value;
    return this.spec.factor * line.factor * value + this.spec.offset;
  }

  points(line, samples) {
    const rows = visibleRows(samples, this.view, this.plot.clientWidth * devicePixelRatio);
    return {
      x: rows.map((row) => samples.times[row]),
      y: rows.map((row) => this.shown(line, samples.values[row])),
      mode: "lines", hoverinfo: "skip",
    };
  }

  traces(line) {
    const { colour: color, style } = line;
    const shape = HELD.includes(style) ? "hv" : "linear";
    const look = { color, shape, width: WIDTHS[style], simplify: false };
    const trace = { ...this.points(line, line.run), line: look };
    const traces = [trace];
    if (style === "guide" || style === "limit") trace.line = { ...look, dash: "6px,4px" };
    if (style === "band") Object.assign(trace, { yaxis: "y2", fill: "tozeroy", fillcolor: `${color}1f` });
    trace.isLimit = style === "limit";
    if (line.compared) {
      const dotted = { ...look, width: 2.2, dash: "2px,3px" };
      traces.unshift({ ...trace, ...this.points(line, line.compared), line: dotted, opacity: 0.6 });
    }
    return traces;
  }

  /** A clamped clutch's capacity is many times its torque, and would flatten the hand-over. */
  range([low, high], capacity) {
    if (this.names.size) return [this.spec.ticks[0][0] - 0.5, this.spec.ticks.at(-1)[0] + 0.5];
    if (!capacity || low === high) return undefined;
    const reach = (size) => Math.max(Math.min(LIMIT_REACH * size, capacity), size) + 0.06 * (high - low);
    return [-reach(-low), reach(high)];
  }

  draw(view, phases) {
    Object.assign(this, { view, phases });
    const backToFront = this.lines.filter((line) => line.isShown);
    backToFront.sort((a, b) => (b.style === "faint") - (a.style === "faint"));
    const traces = backToFront.flatMap((line) => this.traces(line));
    const limits = traces.filter((trace) => trace.isLimit);
    const [low, high] = extremes(traces.filter((trace) => !trace.isLimit));
    if (-low > NOTICEABLE * high) traces.push(...limits.map((x) => ({ ...x, y: x.y.map((y) => -y) })));
    const grid = { gridcolor: "#1a1a1a14", zerolinecolor: "#1a1a1a30", automargin: false };
    const everyFew = this.spec.ticks.filter((_, k) => k % Math.ceil(this.names.size / 13) === 0);
    const named = { tickvals: everyFew.map((x) => x[0]), ticktext: everyFew.map((x) => x[1]) };
    const isTall = this.spec.is_tall || this.names.size > 6;
    const layout = {
      width: this.plot.clientWidth, height: isTall ? HEIGHT.tall : HEIGHT.usual, margin: MARGIN,
      font: { family: getComputedStyle(this.plot).fontFamily, size: 10.5, color: "#5f6b76" },
      showlegend: false, hovermode: false,
      // A finger must scroll the page. It zooms with the buttons.
      dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
      xaxis: { ...grid, range: [...view], zeroline: false, ticksuffix: " s", exponentformat: "none" },
      yaxis: {
        ...grid, fixedrange: true, nticks: isTall ? 7 : 5,
        range: this.range([low, high], extremes(limits)[1]),
        ...(this.names.size && named),
      },
      yaxis2: { overlaying: "y", range: [0, 1], fixedrange: true, visible: false }, // of a band
      shapes: phases.map(([name, x0, x1]) => ({
        type: "rect", layer: "below", yref: "paper", x0, x1, y0: 0, y1: 1,
        fillcolor: PHASE_COLOURS[name], line: { width: 0 },
      })),
    };
    const config = { displayModeBar: false, doubleClick: false, showTips: false };
    return Plotly.react(this.plot, traces, layout, config);
  }

  /** Show each line's value at a time, or none. */
  read(time) {
    for (const line of this.lines) {
      const text = (samples) => {
        if (time < samples.times[0] || time > samples.times.at(-1)) return "–";
        const value = this.shown(line, valueAt(samples, time, HELD.includes(line.style)));
        if (this.names.size) return this.names.get(value) ?? "none";
        return String(Math.abs(value) < 1e-9 ? 0 : Number(value.toPrecision(4)));
      };
      const both = () => `run ${text(line.run)}, dotted ${text(line.compared)}`;
      line.readout.textContent = time === null ? "" : line.compared ? both() : text(line.run);
    }
  }
}

class Stack {
  /** `span` is the whole run's. */
  constructor(parent, series, span, homeName) {
    Object.assign(this, { series, span, panels: [], time: null });
    const toolbar = element("div", parent, "toolbar");
    const actions = [
      [homeName, homeName, () => this.zoom(this.home)],
      ["+", "Zoom in", () => this.move(0, 0.4)],
      ["−", "Zoom out", () => this.move(0, 2.5)],
      ["←", "Earlier", () => this.move(-0.5, 1)],
      ["→", "Later", () => this.move(0.5, 1)],
    ];
    for (const [text, title, onclick] of actions) {
      Object.assign(element("button", toolbar, "", text), { title, ariaLabel: title, onclick });
    }
    this.readout = element("output", toolbar);
    this.phaseLegend = element("div", parent, "legend");
    this.box = element("div", parent, "panels");
    this.box.onpointermove = this.box.onpointerdown = (event) => this.point(event.clientX);
    // A finger leaves its mark, for the buttons to zoom around.
    this.box.onpointerleave = ({ pointerType }) => pointerType === "mouse" && this.mark(null);
    addEventListener("resize", () => this.box.clientWidth !== this.width && this.zoom(this.view));
  }

  async show(specs, home, phases = [], source = "run") {
    this.box.style.minHeight = `${this.box.offsetHeight}px`; // or the page would jump meanwhile
    for (const panel of this.panels) Plotly.purge(panel.plot);
    this.box.replaceChildren();
    this.phaseLegend.replaceChildren();
    for (const [name, start, end] of phases) {
      const text = `${name} ${Math.round(1000 * (end - start))} ms`;
      element("span", this.phaseLegend, "phase", text).style.background = PHASE_COLOURS[name];
    }
    const panels = specs.map((spec) => new Panel(this.box, spec, this.series, source));
    Object.assign(this, { home, phases, panels, cursor: element("div", this.box, "cursor") });
    await this.zoom(home);
    this.box.style.minHeight = "";
    for (const { plot } of panels.filter((panel) => panel.plot.on)) {
      plot.on("plotly_relayout", () => this.zoom(plot.layout.xaxis.range));
      plot.on("plotly_doubleclick", () => this.zoom(home));
    }
  }

  zoom([start, end]) {
    const [first, last] = this.span;
    const length = Math.min(Math.max(end - start, SHORTEST_VIEW * (last - first)), last - first);
    start = Math.max(first, Math.min(start, last - length));
    this.view = [start, start + length];
    this.width = this.box.clientWidth;
    this.mark(this.time);
    return Promise.all(this.panels.map((panel) => panel.draw(this.view, this.phases)));
  }

  /** Both are in lengths of the present view. The marked time, or else the middle, stays put. */
  move(shift, scale) {
    const [start, end] = this.view;
    const pivot = this.time ?? (start + end) / 2;
    this.zoom(this.view.map((t) => pivot + scale * (t - pivot) + shift * (end - start)));
  }

  get plotWidth() {
    return this.width - MARGIN.l - MARGIN.r;
  }

  point(clientX) {
    const [start, end] = this.view;
    const x = clientX - this.box.getBoundingClientRect().left - MARGIN.l;
    this.mark(start + (x / this.plotWidth) * (end - start));
  }

  /** Put the cursor at a time, and show the values there. One outside the view takes it away. */
  mark(time) {
    const [start, end] = this.view;
    this.time = time !== null && time >= start && time <= end ? time : null;
    const digits = Math.min(Math.max(3 - Math.floor(Math.log10(end - start)), 0), 9);
    const seconds = (this.time === null ? this.view : [time]).map((t) => t.toFixed(digits));
    this.readout.textContent = `${seconds.join(" to ")} s`;
    this.cursor.hidden = this.time === null;
    this.cursor.style.left = `${MARGIN.l + ((time - start) / (end - start)) * this.plotWidth}px`;
    for (const panel of this.panels) panel.read(this.time);
  }
}
