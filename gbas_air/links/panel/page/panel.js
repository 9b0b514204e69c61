// Asks the server for one aircraft's state ten times a second, and shows it.

import { setUpControls, showControls } from "./controls.js";
import { byId, clock, drawChart, drawDots, drawNeedles, drawSky, element, fixed } from "./drawing.js";

const POLL_MS = 100;
const PATIENCE_MS = 2000;
const NAUTICAL_MILE_M = 1852;
const SOURCES = {
  demonstration: "No simulator yet: flying the scenario",
  simulator: "Simulator",
  silent: "The simulator is paused or silent",
};

let setting = null;
let log = null; // which flight the samples belong to
let samples = [];
let latest = null;
const shown = new Map();

async function get(address) {
  const response = await fetch(address, { signal: AbortSignal.timeout(PATIENCE_MS) });
  if (!response.ok) throw new Error(response.statusText);
  return response.json();
}

// Lists are rebuilt only when they change, so that they can be scrolled and chosen from.
function showList(id, items, make) {
  if (shown.get(id) === JSON.stringify(items)) return;
  shown.set(id, JSON.stringify(items));
  byId(id).replaceChildren(...items.map(make));
}

function showSource(text, isBad) {
  byId("source").textContent = text;
  byId("source").classList.toggle("bad", isBad);
}

function showPilot(state) {
  const side = (valid, size_m, positive, negative) =>
    valid ? [`${Math.abs(size_m).toFixed(1)} m ${size_m >= 0 ? positive : negative}`] : [];
  const degrees = String(Math.round(state.course_deg) || 360).padStart(3, "0");
  const course = state.course_deg === null ? "" : ` ${degrees}°T`;
  const texts = {
    identifier: `GLS ${state.path_id || "– – –"}`,
    place: state.path_id ? `${state.airport} ${state.runway}${course}` : "",
    service: state.service === "none" ? "NO GLS" : state.service.toUpperCase().replace("-", " "),
    distance: state.lateral_valid ? fixed(state.threshold_distance_m / NAUTICAL_MILE_M, 1, " NM") : "",
    deviations: [
      ...side(state.lateral_valid, state.lateral_m, "left of course", "right of course"),
      ...side(state.vertical_valid, state.vertical_m, "high", "low"),
    ].join(", ") || "No guidance",
  };
  for (const [id, text] of Object.entries(texts)) byId(id).textContent = text;
  const reasons = [
    ...state.flags.map((each) => `Flag: ${each}`),
    ...state.fallback.map((each) => `Fallback: ${each}`),
  ];
  byId("service").setAttribute("class", `large end ${reasons.length ? "bad" : "good"}`);
  showList("reasons", reasons, (each) => element("li", { class: "bad" }, each));
  drawNeedles(state.needles, state.lateral_valid, state.vertical_valid);
}

function showLevels(state) {
  const axes = { vertical: ["vpl_m", "val_m", 1, 2, 5], lateral: ["lpl_m", "lal_m", 3, 4, 6] };
  for (const [axis, [level, limit, ...columns]] of Object.entries(axes)) {
    const said = (name) => `${name.slice(0, 3).toUpperCase()} ${fixed(state[name], 1, " m")}`;
    byId(`${axis}-level`).textContent = `${said(level)}, ${said(limit)}`;
    const points = samples.map((each) => [each[0], ...columns.map((column) => each[column])]);
    drawChart(byId(`${axis}-chart`), points, state.time_s, state.window_s);
  }
}

function showSky(satellites) {
  const leftOut = new Map();
  for (const [name, , , used, reason] of satellites) {
    if (!used) leftOut.set(reason, [...(leftOut.get(reason) ?? []), name]);
  }
  const count = `${satellites.filter(([, , , used]) => used).length} of ${satellites.length} in use`;
  const lines = [...leftOut].map(([reason, names]) => `${names.join(", ")}: ${reason}`);
  showList("left-out", [count, ...lines], (each, n) => element("li", n ? { class: "bad" } : {}, each));
  const choices = ["highest", "lowest", "all", "gps", "galileo", ...satellites.map(([name]) => name)];
  showList("satellites", choices, (value) => element("option", { value }));
  drawSky(satellites);
}

function show(state) {
  const hasChanged = state.log !== log;
  [log, latest] = [state.log, state];
  samples = hasChanged ? [] : [...samples, ...state.samples];
  samples = samples.filter(([time_s]) => time_s >= state.time_s - state.window_s);
  showSource(`${SOURCES[state.source]}, ${clock(state.time_s)}`, state.source === "silent");
  showList("aircraft", state.all_aircraft, (id) => element("option", {}, id));
  if (hasChanged || byId("aircraft").options.length !== shown.get("count")) {
    byId("aircraft").value = state.aircraft;
  }
  shown.set("count", state.all_aircraft.length);
  byId("choice").hidden = state.all_aircraft.length < 2;
  showPilot(state);
  showControls(state);
  showList("events", state.events.reverse(), ([time_s, tone, text]) =>
    element("li", { class: tone }, element("time", {}, clock(time_s)), text));
  if (hasChanged || state.samples.length) {
    showLevels(state);
    showSky(state.satellites);
  }
}

async function poll() {
  try {
    if (!setting) {
      setting = await get("setting");
      byId("name").textContent = setting.name;
      byId("description").textContent = setting.description;
      setUpControls(setting);
    }
    const since_s = samples.at(-1)?.[0] ?? "-inf";
    const state = await get(`state?aircraft=${byId("aircraft").value || 0}&since_s=${since_s}`);
    if (state.all_aircraft.length) show(state);
    document.body.classList.remove("stale");
  } catch (error) {
    // Needles that have stopped must not look valid.
    console.warn(error);
    setting = log = null;
    showSource("gbas-air serve does not answer", true);
    drawNeedles([0, 0], false, false);
    for (const id of ["service", "distance", "deviations"]) byId(id).textContent = "";
    document.body.classList.add("stale");
  }
  setTimeout(poll, setting ? POLL_MS : PATIENCE_MS);
}

new ResizeObserver(() => latest && showLevels(latest)).observe(byId("levels"));
drawDots();
drawNeedles([0, 0], false, false);
poll();
