// The instructor's controls: the channel, and a switch for each kind of fault.

import { byId, element } from "./drawing.js";

const switches = new Map();
let aircraft = 0;

async function command(order, errorId) {
  const request = {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({ aircraft, ...order }),
  };
  const answer = await fetch("command", request)
    .then((response) => response.json())
    .catch(() => ({ error: "gbas-air serve does not answer" }));
  byId(errorId).textContent = answer.error ?? "";
}

function faultRow(fault) {
  const note = element("small");
  const button = element("button", { id: fault.kind, role: "switch", title: fault.meaning });
  const satellite = element("input", { list: "satellites", placeholder: fault.satellite });
  const size = element("input", { type: "number", step: "any", placeholder: fault.size });
  const labelled = (name, input) =>
    name ? element("label", {}, element("small", {}, name), input) : element("span");
  button.append(fault.kind, note);
  switches.set(fault.kind, { button, note, inputs: { satellite, size } });

  const row = element("form", { class: "fault" }, button);
  row.append(labelled(fault.satellite && "satellite", satellite), labelled(fault.size_name, size));
  row.addEventListener("submit", (event) => {
    event.preventDefault();
    const on = button.getAttribute("aria-checked") !== "true";
    const settings = { satellite: satellite.value, size: Number(size.value) };
    command({ fault: fault.kind, on, ...settings }, "fault-error");
  });
  return row;
}

function channelButton([channel, name]) {
  const button = element("button", { value: channel, title: `Channel ${channel}` }, name);
  button.onclick = () => command({ channel }, "tuning-error");
  return button;
}

export function setUpControls(setting) {
  byId("faults").replaceChildren(...setting.faults.map(faultRow));
  byId("channels").replaceChildren(...setting.channels.map(channelButton));
  byId("channels").hidden = setting.channels.length < 2;
  byId("tuning").onsubmit = (event) => {
    event.preventDefault();
    command({ channel: Number(byId("channel").value) }, "tuning-error");
    byId("channel").value = "";
  };
}

// A switch shows what is in force, whether the scenario, the simulator or this page put it there.
export function showControls(state) {
  aircraft = state.aircraft;
  byId("channel").placeholder = state.channel ?? "";
  for (const button of byId("channels").children) {
    button.setAttribute("aria-pressed", Number(button.value) === state.channel);
  }
  for (const [kind, { button, note, inputs }] of switches) {
    const fault = state.faults.find((each) => each.kind === kind);
    button.setAttribute("aria-checked", Boolean(fault));
    const text = !fault ? "off" : fault.due_s > 0.5 ? `due in ${Math.ceil(fault.due_s)} s` : "on";
    if (note.textContent !== text) note.textContent = text;
    for (const [name, input] of Object.entries(inputs)) {
      input.disabled = Boolean(fault);
      if (fault) input.value = fault[name] ?? "";
    }
  }
}
