// The text around the map, and the controls. Whatever comes from the mission is added as text.

const byId = (id) => document.getElementById(id);
const stored = JSON.parse(byId("data").textContent);
const data = stored.robots ? viewOfFleet(stored) : stored;
const TONES = {
  realizable: "good", certified: "good", met: "good", passed: "good",
  unrealizable: "bad", vacuous: "bad", broken: "bad", failed: "bad", "to blame": "bad",
  undecided: "open", pending: "open",
};

function make(tag, className, ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

function link(text, action) {
  return Object.assign(make("button", "link", text), { onclick: action });
}

function badge(word, element = make("span")) {
  return Object.assign(element, { className: `badge ${TONES[word] ?? ""}`, textContent: word ?? "" });
}

// Fills a list, which is hidden with its heading while it is empty.
function fill(id, items) {
  byId(id).replaceChildren(...items);
  byId(id).parentElement.hidden = items.length === 0;
}

function define(id, pairs) {
  fill(id, pairs.flatMap(([term, ...meaning]) => [make("dt", "", term), make("dd", "", ...meaning)]));
}

const chosen = (names, values) => names.filter((_, index) => values[index]);
const seconds = (time) => `${time.toFixed(time < 1000 ? 2 : 1)} s`;
const brief = (number) => String(Number.isInteger(number) ? number : Number(number.toPrecision(4)));

function showText() {
  document.title = `${data.name} - Proviso report`;
  byId("name").textContent = data.name;
  badge(data.verdict, byId("verdict"));
  byId("facts").textContent = `model ${data.model}, engine ${data.engine}`;
  fill("warnings", [...new Set(data.warnings)].map((warning) => make("li", "", warning)));
  for (const list of ["assume", "guarantee"]) {
    fill(list, data[list].map(({ text, ltl, status }) => {
      const words = make("span", "", make("code", "", text), ltl ? make("code", "quiet", ltl) : "");
      return make("li", "", words, badge(status));
    }));
  }
  const { run } = data;
  for (const note of document.querySelectorAll(".at-end")) note.hidden = !run;
  const ofRun = run && !data.discrete ? [["errors", run.errors], ["control period", `${run.period} s`], ["travelled", brief(run.distance)]] : [];
  if (run && run.clearance !== null) ofRun.push(["least clearance", brief(run.clearance)]);
  define("figures", [...ofRun, ...data.figures.map(([name, value]) => [name.replace(/[_.]/g, " "), brief(value ?? NaN)])]);
}

function showRefusal(view, { cause, proved, summary, story, proposals, trouble }) {
  const certainty = proved ? "Proved impossible" : "Not found with these margins";
  const headings = { vacuous: "The assumptions cannot hold", undecided: "Undecided" };
  byId("refusal").hidden = false;
  byId("cause").textContent = headings[data.verdict] ?? `${certainty}: the cause is ${data.discrete && cause === "geometry" ? "the model" : cause}`;
  byId("summary").textContent = trouble.reduce((rest, { note }) => rest.replace(note, ""), summary);
  const middle = (data.world.low[1] + data.world.high[1]) / 2;
  view.marks = trouble.map(({ at }, index) => ({ at: [at[0], at[1] ?? middle], label: String(index + 1) }));
  fill("trouble", trouble.map(({ note }, index) => make("li", "", link(note, () => view.focus(view.marks[index].at)))));
  fill("story", story.map((step) => make("li", "", step)));
  fill("proposals", proposals.map((rule) => make("li", "", make("code", "", rule))));
}

// Returns a function that shows a context's area, if the page has it.
function showAreas(view, { contexts, complete, funnels }) {
  const select = byId("context");
  const nameOf = ({ mode, flags }) => [data.modes[mode]?.name, ...chosen(data.flags, flags)].filter(Boolean).join(", ");
  const keyOf = ({ mode, flags }) => `${mode} ${flags}`;
  const places = new Map(contexts.map((context, index) => [keyOf(context), index]));
  select.append(...contexts.map((context) => make("option", "", nameOf(context) || "no flag set")));
  select.hidden = contexts.length < 2;
  byId("area-tools").hidden = false;
  byId("funnel-tool").hidden = !funnels;
  const hasMoreVariables = data.states.length > 2 && !data.world.heading;
  byId("area-note").textContent = [
    "The winning area holds the positions from which a run may begin in the chosen context.",
    hasMoreVariables ? (funnels ? "It is a projection." : "It is a slice through the start.") : "",
    complete ? "" : "The mission has too many contexts to list them all.",
  ].join(" ");
  const update = () => {
    byId("no-area").hidden = select.selectedIndex >= 0;
    const ranges = (byId("show-winning").checked && contexts[select.selectedIndex]?.ranges) || [];
    const showFunnels = byId("show-funnels").checked;
    if (String(ranges) === String(view.ranges) && showFunnels === view.showFunnels) return;
    Object.assign(view, { ranges, showFunnels }).draw();
  };
  select.onchange = byId("show-winning").onchange = byId("show-funnels").onchange = update;
  update();
  return (context) => {
    select.selectedIndex = places.get(keyOf(context)) ?? -1;
    update();
  };
}

// The last sample that is not after `time`.
function sampleAt(samples, time) {
  let [low, high] = [0, samples.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (samples[middle][0] <= time + 1e-9) low = middle;
    else high = middle;
  }
  return low;
}

function showMoment(view, run, time) {
  view.sample = sampleAt(run.samples, time);
  const [sampled, phaseIndex, , ...numbers] = run.samples[view.sample];
  const phase = run.phases[phaseIndex];
  const holdingAt = (at) => new Set(run.arrivals.filter(([, from, to]) => from <= at && at < (to ?? Infinity)).map(([region]) => region));
  view.holding = holdingAt(sampled);
  view.flags = phase.flags;
  if (data.discrete) showSteps(run, view.sample, holdingAt);
  const word = (index) => (data.discrete ? valueWord(index, numbers[index]) : numbers[index]?.toFixed(3));
  view.drawMoment();
  const values = (names, first) => names.map((name, i) => `${name} = ${word(first + i)}`).join(", ");
  const listed = (term, names, holding) => (names.length ? [[term, holding.join(", ") || "none"]] : []);
  byId("clock").textContent = seconds(sampled);
  define("now", [
    ["status", phase.status],
    ["policy", phase.policy ?? "none"],
    ...listed("mode", data.modes, [data.modes[phase.mode]?.name]),
    ...listed("flags", data.flags, chosen(data.flags, phase.flags)),
    ...listed("outputs", data.outputs, chosen(data.outputs, phase.outputs)),
    ...listed("regions", data.world.regions, [...view.holding].map((region) => data.world.regions[region].name)),
    ["state", values(data.states, 0)],
    ["input", values(data.inputs, data.states.length)],
  ]);
  return phase;
}

function drawTimeline(run) {
  const pen = Object.assign(byId("timeline"), { width: 2000 }).getContext("2d");
  for (const { time, mode } of run.phases.filter((phase) => phase.mode !== null)) {
    pen.fillStyle = rgb(data.modes[mode].color);
    pen.fillRect((2000 * time) / run.duration, 0, 2000, 8);
  }
  const WAIT = "#1e2228";
  pen.fillStyle = WAIT;
  run.phases.forEach(({ time, held }, index) => {
    const length = (run.phases[index + 1]?.time ?? run.duration) - time;
    if (held) pen.fillRect((2000 * time) / run.duration, 10, Math.max(3, (2000 * length) / run.duration), 4);
  });
  const waits = run.phases.some(({ held }) => held) ? [{ name: "waiting or stopped", color: WAIT }] : [];
  const used = new Set(run.phases.map((phase) => phase.mode));
  const modes = data.modes.filter((_, mode) => used.has(mode)).map(({ name, color }) => ({ name, color: rgb(color) }));
  byId("legend").append(...[...modes, ...waits].map(({ name, color }) => {
    const swatch = make("i", "swatch");
    swatch.style.background = color;
    return make("span", "", swatch, " ", name);
  }));
}

function showRun(view, run, showContext) {
  const MOST_LINKS = 6;
  const PLAYING_SECONDS = 30;
  const slider = Object.assign(byId("time"), { max: run.duration, step: run.period });
  const seek = (time) => {
    slider.value = time;
    showContext(showMoment(view, run, time));
  };
  // To the first sample that shows what happened at `time`.
  const jump = (time) => link(seconds(time), () => {
    const before = sampleAt(run.samples, time);
    const sample = run.samples[before + (run.samples[before][0] < time - 1e-9)] ?? run.samples[before];
    pause();
    seek(sample[0]);
  });
  let frame = null;
  const pause = () => {
    cancelAnimationFrame(frame);
    frame = null;
    byId("play").textContent = "Play";
  };
  byId("play").onclick = () => {
    if (frame !== null) return pause();
    const from = Number(slider.value) < run.duration - run.period ? Number(slider.value) : 0;
    const began = performance.now();
    const advance = () => {
      const time = from + ((performance.now() - began) / 1000) * Math.max(1, run.duration / PLAYING_SECONDS);
      seek(Math.min(time, run.duration));
      if (time < run.duration) frame = requestAnimationFrame(advance);
      else pause();
    };
    byId("play").textContent = "Pause";
    advance();
  };
  slider.oninput = () => {
    pause();
    seek(Number(slider.value));
  };
  byId("player").hidden = false;
  badge(run.faults.length ? "failed" : "passed", byId("result")).prepend("run ");
  fill("faults", run.faults.map(([time, , message]) => make("li", "", jump(time), " ", message)));
  view.marks = run.faults.map(([time, kind]) => ({ at: view.place(run.samples[sampleAt(run.samples, time)].slice(3), time), label: kind }));
  define("arrivals", data.world.regions.map(({ name }, index) => {
    const times = run.arrivals.filter(([region]) => region === index).map(([, time]) => time);
    const rest = times.length > MOST_LINKS ? ` and ${times.length - MOST_LINKS} more` : "";
    return [name, ...times.slice(0, MOST_LINKS).map(jump), times.length ? rest : "never"];
  }));
  drawTimeline(run);
  seek(run.faults[0]?.[0] ?? run.duration);
}

const view = new MapView(data);
byId("zoom-in").onclick = () => view.zoom(1.5);
byId("zoom-out").onclick = () => view.zoom(1 / 1.5);
byId("fit").onclick = () => {
  view.fit();
  view.draw();
};
showText();
if (data.discrete) showModel(data.discrete);
if (data.refusal) showRefusal(view, data.refusal);
const showContext = data.areas ? showAreas(view, data.areas) : () => {};
if (data.run) showRun(view, data.run, showContext);
view.fit();
view.draw();
