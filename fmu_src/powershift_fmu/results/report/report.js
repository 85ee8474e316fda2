// Unpacks the signals, and joins the tables to the panels.
"use strict";

const AROUND_AN_EVENT = 0.5; // s

const byId = (id) => document.getElementById(id);
const rowsOf = (id) => [...(byId(id)?.tBodies[0].rows ?? [])];

/** The reverse of `_block` in samples.py. */
async function unpack(text, Numbers) {
  const binary = atob(text);
  const deflated = new Uint8Array(binary.length).map((_, k) => binary.charCodeAt(k));
  const stream = new Blob([deflated]).stream().pipeThrough(new DecompressionStream("deflate"));
  const differences = new Uint8Array(await new Response(stream).arrayBuffer());
  const bytes = new Uint8Array(differences.length);
  const size = Numbers.BYTES_PER_ELEMENT;
  for (let plane = 0, k = 0, sum = 0; plane < size; plane++) {
    for (let at = plane; at < bytes.length; at += size) bytes[at] = sum = (sum + differences[k++]) & 255;
  }
  return new Numbers(bytes.buffer);
}

async function seriesOf(data) {
  const [series, clocks] = [new Map(), []];
  for (const [name, [timesAt, valuesAt]] of Object.entries(data.series)) {
    clocks[timesAt] ??= await unpack(data.blocks[timesAt], Float64Array);
    const values = await unpack(data.blocks[valuesAt], Float32Array);
    series.set(name, { times: clocks[timesAt], values });
  }
  return series;
}

function select(row) {
  for (const other of row.parentNode.rows) other.ariaSelected = other === row;
}

/** By the mouse, by Enter, or with the arrow keys. */
function onChoice(rows, choose) {
  rows.forEach((row, index) => {
    row.tabIndex = 0;
    row.onclick = () => {
      select(row);
      choose(index);
    };
    row.onkeydown = (event) => {
      const { nextElementSibling: ArrowDown, previousElementSibling: ArrowUp } = row;
      const next = { Enter: row, ArrowDown, ArrowUp }[event.key];
      if (!next) return;
      event.preventDefault();
      next.focus();
      next.click();
    };
  });
}

/** The time and the gears rise at first, and any other column has its worst on top. */
function makeSortable(table) {
  const headings = [...table.tHead.rows[0].cells];
  headings.forEach((heading, column) => {
    heading.tabIndex = 0;
    heading.onkeydown = ({ key }) => key === "Enter" && heading.click();
    heading.onclick = () => {
      const rises = heading.ariaSort ? heading.ariaSort === "descending" : column < 2;
      for (const other of headings) other.ariaSort = null;
      heading.ariaSort = rises ? "ascending" : "descending";
      const order = (...rows) => {
        const [a, b] = rows.map((row) => row.cells[column].textContent);
        return parseFloat(a) - parseFloat(b) || a.localeCompare(b);
      };
      table.tBodies[0].append(...rowsOf(table.id).sort((a, b) => (rises ? 1 : -1) * order(a, b)));
      table.parentNode.scrollTop = 0;
    };
  });
}

/** Returns the function that shows a shift. One of a matrix has signals of its own. */
function closeupOf(data, series) {
  const closeup = new Stack(byId("closeup"), series, data.span, "Whole shift");
  return (index) => {
    const { title, start, end, panels, phases, signals } = data.closeups[index];
    byId("closeup-title").textContent = title;
    if (signals !== "run") closeup.span = [start, end];
    return closeup.show(panels.map((k) => data.panels[k]), [start, end], phases, signals);
  };
}

function bringToMiddle(item) {
  const scroller = item.closest(".scroll");
  scroller.scrollTop = item.offsetTop - scroller.clientHeight / 2;
}

async function showShifts(data, series, overview) {
  const [rows, show] = [rowsOf("shift-table"), closeupOf(data, series)];
  onChoice(rows, (index) => {
    const shift = data.closeups[index];
    show(index);
    overview.phases = shift.phases;
    // The close-up is painted first, since the user is looking at that.
    requestAnimationFrame(() => setTimeout(() => overview.zoom([shift.start, shift.end])));
  });
  makeSortable(byId("shift-table"));
  select(rows[data.first_closeup]);
  bringToMiddle(rows[data.first_closeup]);
  await show(data.first_closeup);
}

/** A shift has a cell under each figure. The keyboard stops at the first of them. */
async function showMatrix(data, series) {
  const [cells, show] = [[...document.querySelectorAll("[data-shift]")], closeupOf(data, series)];
  const firstOf = (index) => cells.find((cell) => cell.dataset.shift === String(index));
  const choose = (index) => {
    for (const cell of cells) cell.ariaSelected = cell.dataset.shift === String(index);
    return show(index);
  };
  for (const cell of cells) cell.onclick = () => choose(cell.dataset.shift);
  data.closeups.forEach((_, index) => {
    firstOf(index).tabIndex = 0;
    firstOf(index).onkeydown = ({ key }) => key === "Enter" && choose(index);
  });
  bringToMiddle(firstOf(data.first_closeup));
  await choose(data.first_closeup);
}

async function showRun(data, series) {
  const overview = new Stack(byId("overview"), series, data.span, "Whole run");
  await overview.show(data.overview.map((k) => data.panels[k]), data.span);
  if (data.closeups.length) await showShifts(data, series, overview);
  const events = rowsOf("event-table");
  onChoice(events, (index) => {
    const time = Number(events[index].cells[0].textContent);
    overview.zoom([time - AROUND_AN_EVENT, time + AROUND_AN_EVENT]);
    byId("signals").scrollIntoView();
  });
}

async function start() {
  for (const section of document.querySelectorAll("section")) {
    const title = section.querySelector("h2").textContent;
    element("a", document.querySelector("nav"), "", title).href = `#${section.id}`;
  }
  byId("filter").oninput = ({ target }) => {
    for (const row of rowsOf("parameters")) {
      row.hidden = !row.textContent.toLowerCase().includes(target.value.toLowerCase());
    }
  };
  const data = JSON.parse(byId("data").textContent);
  await (byId("matrix") ? showMatrix : showRun)(data, await seriesOf(data));
  document.body.dataset.ready = "";
}

start();
