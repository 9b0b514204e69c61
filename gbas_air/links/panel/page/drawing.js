// The instrument, the charts and the sky. Text only ever enters the page as text nodes.

const SVG = "http://www.w3.org/2000/svg";
const FULL_SCALE = 80; // of a needle, in the instrument's units
const CHART_M = [0.5, 100];

export const byId = (id) => document.getElementById(id);
export const element = (tag, ...rest) => filled(document.createElement(tag), ...rest);
const shape = (tag, ...rest) => filled(document.createElementNS(SVG, tag), ...rest);

function filled(node, attributes = {}, ...children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export function clock(time_s) {
  const whole = Math.max(Math.floor(time_s), 0);
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}

export const fixed = (value, digits, unit) =>
  value === null ? "–" : `${value.toFixed(digits)}${unit}`;

export function drawDots() {
  const places = [-1, -0.5, 0.5, 1].map((each) => each * FULL_SCALE);
  byId("dots").append(
    ...places.flatMap((at) => [shape("circle", { cx: at, r: 4 }), shape("circle", { cy: at, r: 4 })]),
  );
}

// A flagged needle is taken away, as on a flight display.
export function drawNeedles([right, down], lateralValid, verticalValid) {
  byId("lateral").style.transform = `translateX(${right * FULL_SCALE}px)`;
  byId("vertical").style.transform = `translateY(${down * FULL_SCALE}px)`;
  for (const [axis, valid] of [["lateral", lateralValid], ["vertical", verticalValid]]) {
    byId(axis).toggleAttribute("hidden", !valid);
    byId(`${axis}-flag`).toggleAttribute("hidden", valid);
  }
}

// Each point is a time, a level, its limit, and whether guidance is valid. The scale is
// logarithmic, since far out a limit is twenty times its level.
export function drawChart(svg, points, now_s, window_s) {
  const { width, height } = svg.getBoundingClientRect();
  const span_s = Math.min(Math.max(Math.ceil(now_s / 60), 1) * 60, window_s);
  const start_s = Math.max(now_s - span_s, 0);
  const [left, right, top, bottom] = [28, width - 14, 6, height - 18];
  const [low, high] = CHART_M.map(Math.log);
  const x = (time_s) => left + ((right - left) * (time_s - start_s)) / span_s;
  const y = (size_m) =>
    bottom - (bottom - top) * Math.min(Math.max((Math.log(size_m) - low) / (high - low), 0), 1);
  const shown = points.filter(([time_s]) => time_s >= start_s);
  const line = (column) =>
    shown.map((point, n) => point[column] === null ? "" :
      `${n && shown[n - 1][column] !== null ? "L" : "M"}${x(point[0])} ${y(point[column])}`).join("");
  const flagged = shown.map(([time_s, , , valid], n) => valid ? "" :
    `M${x(time_s)} ${top}V${bottom}H${x(shown[n + 1]?.[0] ?? now_s)}V${top}Z`).join("");

  const axes = [1, 3, 10, 30, 100].flatMap((size_m) => [
    shape("path", { class: "grid", d: `M${left} ${y(size_m)}H${right}` }),
    shape("text", { class: "end", x: left - 5, y: y(size_m) + 4 }, size_m),
  ]);
  const step_s = span_s > 120 ? 60 : 30;
  for (let at_s = Math.ceil(start_s / step_s) * step_s; at_s <= start_s + span_s; at_s += step_s) {
    axes.push(
      shape("path", { class: "grid", d: `M${x(at_s)} ${top}V${bottom}` }),
      shape("text", { class: "middle", x: x(at_s), y: height - 4 }, clock(at_s)),
    );
  }
  svg.replaceChildren(
    ...axes,
    shape("path", { class: "flagged", d: flagged }),
    shape("path", { class: "limit", d: line(2) }),
    shape("path", { class: "level", d: line(1) }),
  );
}

// GPS is round and Galileo square, with the satellite's number inside.
export function drawSky(satellites) {
  const marks = satellites.flatMap(([name, azimuth_deg, elevation_deg, used, reason]) => {
    if (elevation_deg === null) return [];
    const [radius, angle] = [100 * (1 - elevation_deg / 90), (azimuth_deg * Math.PI) / 180];
    const place = `translate(${radius * Math.sin(angle)} ${-radius * Math.cos(angle)})`;
    const outline = name.startsWith("E")
      ? shape("rect", { class: "galileo", x: -8.5, y: -8.5, width: 17, height: 17, rx: 2 })
      : shape("circle", { class: "gps", r: 9.5 });
    return shape("g", { class: used ? "used" : "unused", transform: place },
      shape("title", {}, `${name}: ${reason}`), outline,
      shape("text", { class: "middle", y: 4 }, name.slice(1)));
  });
  byId("sky").replaceChildren(
    ...[100, 66.7, 33.3].map((r) => shape("circle", { class: "grid", r })),
    shape("path", { class: "grid", d: "M-100 0H100M0 -100V100" }),
    shape("text", { class: "middle", y: -104 }, "N"),
    shape("text", { x: 106, y: 4 }, "E"),
    ...marks,
  );
  byId("galileo-key").hidden = !satellites.some(([name]) => name.startsWith("E"));
}
