// The polytope engine's explorer: the partition, stage by stage, and the game on it.
// The picture's styles are attributes, so that a saved copy looks the same.

const ANSWER_COLORS = { yes: "#a9dcb8", no: "#d3d6dc", maybe: "#fbd875" };
const MARKS = {
  cell: { meaning: "the selected cell", fill: "#1e2228", "fill-opacity": 0.25, stroke: "#1e2228", "stroke-width": 2 },
  post: { meaning: "all that any input can lead to", fill: "none", stroke: "#1e2228", "stroke-dasharray": "2 4", "stroke-width": 1.5 },
  successors: { meaning: "the action's successors", fill: "#0b5cad", "fill-opacity": 0.3, stroke: "#0b5cad", "stroke-width": 0.6 },
  aim: { meaning: "the action's aim: the next state before the noise", fill: "none", stroke: "#c2185b", "stroke-width": 2 },
  core: { meaning: "what the noise may then reach", fill: "none", stroke: "#6a1b9a", "stroke-dasharray": "7 4", "stroke-width": 2 },
};
const TRACE_COLORS = ["#b3122b", "#0b5cad", "#6a1b9a", "#c25400", "#006d77", "#1e2228"];

class Explorer {
  constructor(model) {
    this.model = model;
    this.picture = byId("explorer-picture");
    this.axes = [0, 1];
    this.through = model.ranges.map(([low, high], axis) => {
      const start = data.world.start?.[axis];
      return start === undefined ? 0 : (2 * (start - low)) / (high - low) - 1;
    });
    this.slice = new Slice(model, this.axes, this.through);
    Object.assign(this, { stage: model.stages.length - 1, state: 0, clicked: null, action: 0 });
    this.addControls();
    this.addSliceControls();
    this.listen();
    this.fit();
  }

  stateName(state) {
    if (state === null) return "lost";
    const { finished, released } = this.model.automaton[state];
    return `q${state}${state === 0 ? " (initial)" : ""}${finished ? " (rules met)" : ""}${released ? " (assumption broken)" : ""}`;
  }

  labelName(label) {
    return this.model.labels[label].join(" & ") || "no region";
  }

  answer(node) {
    const code = this.model.findings[node][this.state];
    if (code === 0 || Math.abs(code) - 1 > this.stage) return "maybe";
    return code > 0 ? "yes" : "no";
  }

  // Between scaled coordinates and those of the mission, on a shown axis.
  real(value, shown) {
    const [low, high] = this.model.ranges[this.axes[shown]] ?? [-1, 1];
    return low + ((value + 1) / 2) * (high - low);
  }

  scaled(value, shown) {
    return (2 * (value - this.real(-1, shown))) / (this.real(1, shown) - this.real(-1, shown)) - 1;
  }

  fit() {
    const plot = byId("explorer-plot");
    this.size = [plot.clientWidth, plot.clientHeight];
    const room = [Math.max(1, this.size[0] - 110), Math.max(1, this.size[1] - 60)];
    const aspect = (this.real(1, 0) - this.real(-1, 0)) / (this.real(1, 1) - this.real(-1, 1));
    const width = Math.min(room[0], room[1] * aspect);
    const isToScale = this.through.length > 1 && aspect > 1 / 3 && aspect < 3;
    this.scale = isToScale ? [width / 2, -width / aspect / 2] : [room[0] / 2, -room[1] / 2];
    Object.assign(this, { center: [0, 0], magnification: 1 });
    this.update();
  }

  pixel(place) {
    return place.map((value, axis) => this.size[axis] / 2 + (value - this.center[axis]) * this.scale[axis]);
  }

  place(pixel) {
    return pixel.map((value, axis) => this.center[axis] + (value - this.size[axis] / 2) / this.scale[axis]);
  }

  zoom(factor, pixel = this.size.map((side) => side / 2)) {
    factor = Math.min(Math.max(this.magnification * factor, 0.5), 1e6) / this.magnification;
    const fixed = this.place(pixel);
    this.magnification *= factor;
    this.scale = this.scale.map((scale) => scale * factor);
    this.center = this.center.map((center, axis) => fixed[axis] + (center - fixed[axis]) / factor);
    this.draw();
  }

  change(values) {
    Object.assign(this, values);
    this.update();
  }

  addControls() {
    const last = this.model.stages.length - 1;
    const step = (stage) => this.change({ stage: Math.min(Math.max(stage, 0), last) });
    byId("explorer-state").append(...this.model.automaton.map((_, state) => new Option(this.stateName(state), state)));
    byId("explorer-state").onchange = (event) => this.change({ state: Number(event.target.value), action: 0 });
    byId("explorer-step").max = last;
    byId("explorer-step").oninput = (event) => step(Number(event.target.value));
    byId("explorer-back").onclick = () => step(this.stage - 1);
    byId("explorer-next").onclick = () => step(this.stage + 1);
    byId("explorer-traces").disabled = this.model.traces.length === 0;
    byId("explorer-traces").onchange = () => this.draw();
    byId("explorer-zoom-in").onclick = () => this.zoom(1.5);
    byId("explorer-zoom-out").onclick = () => this.zoom(1 / 1.5);
    byId("explorer-fit").onclick = () => this.fit();
    byId("explorer-save").onclick = () => {
      const file = new Blob([new XMLSerializer().serializeToString(this.picture)], { type: "image/svg+xml" });
      Object.assign(make("a"), { href: URL.createObjectURL(file), download: `${data.name}.svg` }).click();
    };
  }

  // With more than two variables: which two to show, and where to cut the others.
  addSliceControls() {
    if (this.through.length < 3) return;
    const reslice = () => this.change({ slice: new Slice(this.model, this.axes, this.through) });
    const pickers = this.axes.map((axis, shown) => {
      const picker = make("select", "", ...data.states.map((name, index) => new Option(name, index, false, index === axis)));
      picker.onchange = () => {
        const picked = Number(picker.value);
        if (this.axes[1 - shown] === picked) this.axes[1 - shown] = axis;
        this.axes[shown] = picked;
        this.clicked = null;
        this.addSliceControls();
        reslice();
        this.fit();
      };
      return make("label", "", shown ? "Up " : "Across ", picker);
    });
    const sliders = this.model.ranges.flatMap(([low, high], axis) => {
      if (this.axes.includes(axis)) return [];
      const text = () => ` ${data.states[axis]} = ${brief(low + ((this.through[axis] + 1) / 2) * (high - low))}`;
      const value = make("output", "", text());
      const slider = Object.assign(make("input"), { type: "range", min: -1, max: 1, step: 0.01, value: this.through[axis] });
      slider.oninput = () => {
        this.through[axis] = Number(slider.value);
        value.textContent = text();
        reslice();
      };
      return [make("label", "", slider, value)];
    });
    byId("explorer-slice").replaceChildren(...pickers, ...sliders);
    byId("explorer-slice").hidden = false;
  }

  listen() {
    const plot = byId("explorer-plot");
    const where = (event) => {
      const box = plot.getBoundingClientRect();
      return [event.clientX - box.left, event.clientY - box.top];
    };
    let press = null;
    plot.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 1.25 : 0.8, where(event));
    }, { passive: false });
    plot.onpointerdown = (event) => (press = { pixel: where(event), place: this.place(where(event)), dragged: false });
    plot.onpointerleave = () => (press = null);
    plot.onpointermove = (event) => {
      const [pixel, under] = [where(event), this.place(where(event))];
      const shown = under.slice(0, this.through.length);
      byId("explorer-cursor").textContent = shown.map((value, axis) => brief(this.real(value, axis))).join(", ");
      if (!press || !(press.dragged ||= Math.hypot(pixel[0] - press.pixel[0], pixel[1] - press.pixel[1]) > 3)) return;
      this.center = this.center.map((center, axis) => center + press.place[axis] - under[axis]);
      this.draw();
    };
    plot.onpointerup = () => {
      if (press && !press.dragged) {
        this.change({ clicked: press.place.every((value) => Math.abs(value) <= 1) ? press.place : null, action: 0 });
      }
      press = null;
    };
    new ResizeObserver(() => {
      if (!plot.clientWidth) return;
      this.size = [plot.clientWidth, plot.clientHeight];
      if (this.magnification === 1) this.fit();
      else this.draw();
    }).observe(plot);
  }

  // Works out what to show, writes the text, and draws.
  update() {
    const { stages, automaton } = this.model;
    const [name, size] = stages[this.stage];
    const cells = this.slice.cellsOf(0, size);
    this.byAnswer = { yes: [], no: [], maybe: [] };
    for (const cell of cells) this.byAnswer[this.answer(cell)].push(this.slice.polygons[cell]);
    byId("explorer-step").value = this.stage;
    byId("explorer-step-name").textContent = `${this.stage + 1}/${stages.length}: ${name}`;
    const swatch = (background, borderColor = background, borderStyle = "solid") => {
      const element = make("i", "swatch");
      Object.assign(element.style, { background, borderColor, borderStyle });
      return element;
    };
    define("explorer-shares", Object.entries(this.byAnswer).map(([answer, polygons]) => {
      const percent = 25 * polygons.reduce((sum, polygon) => sum + polygonArea(polygon), 0);
      return [make("span", "", swatch(ANSWER_COLORS[answer]), answer), `${percent.toFixed(2)}%`];
    }));
    byId("explorer-note").textContent = `${cells.length} cells. Shares are of ${this.through.length > 2 ? "this slice" : "the range"}, `
      + "for a run that is about to read the cell's regions in this automaton state."
      + (this.through.length > 2 ? " Traces are projected onto the slice." : "");
    const targetNames = (targets) => `→ ${targets.map((state) => this.stateName(state)).join(" or ")}`;
    define("explorer-moves", automaton[this.state].targets.map((targets, label) => [this.labelName(label), targetNames(targets)]));
    this.marks = this.clicked ? this.describeSelection(size) : {};
    byId("explorer-hint").hidden = Boolean(this.clicked);
    if (!this.clicked) ["explorer-cell", "explorer-actions"].forEach((id) => fill(id, []));
    define("explorer-key", Object.keys(this.marks).filter((mark) => this.marks[mark].some((it) => it.length)).map((mark) => {
      const { meaning, fill: color, stroke, "stroke-dasharray": dashes } = MARKS[mark];
      return [swatch(color === "none" ? "none" : `${color}50`, stroke, dashes && "dotted"), meaning];
    }));
    this.draw();
  }

  // Lists the selected cell's facts and actions, and gives the polygons to mark.
  describeSelection(size) {
    const { slice, model } = this;
    const node = slice.cellAt(this.clicked, size);
    const leaf = slice.cellAt(this.clicked, Infinity);
    const [labels, options, planned] = model.cells[model.tree[leaf]];
    const targets = [...new Set(labels.flatMap((label) => model.automaton[this.state].targets[label]))];
    const actions = leaf !== node ? [] : targets.flatMap((state) => (options[state] ?? []).map((action, index) => {
      const successors = model.actions[action].successors.flatMap((root) => slice.cellsOf(root, Infinity));
      return { ...model.actions[action], successors, state, isPlanned: index < planned[state] };
    }));
    define("explorer-cell", [
      ["node", String(node)],
      ["answer", this.answer(node)],
      ["regions", labels.map((label) => this.labelName(label)).join(", or ")],
      ["leads to", targets.map((state) => this.stateName(state)).join(" or ")],
      ["actions", leaf === node ? String(actions.length || "none") : "step on: this cell is cut later"],
    ]);
    fill("explorer-actions", actions.map(({ successors, core, state, isPlanned }, index) => {
      const choice = Object.assign(make("input"), { type: "radio", name: "action", checked: index === this.action });
      choice.onchange = () => this.change({ action: index });
      const count = `${successors.length} successor${successors.length === 1 ? "" : "s"}`;
      const words = ` in q${state}: ${count}${core.length ? ", progress by chance" : ""}`;
      return make("li", "", make("label", "", choice, words), badge(isPlanned ? "controller" : null));
    }));
    const action = actions[this.action];
    return {
      successors: action?.successors.map((cell) => slice.polygons[cell]) ?? [],
      cell: [slice.polygons[node]],
      post: [slice.post(slice.polygons[node])],
      aim: [slice.within(action?.nominal ?? [])],
      core: [slice.within(action?.core ?? [])],
    };
  }

  add(tag, attributes, text = "") {
    const element = document.createElementNS(this.picture.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = text;
    return this.picture.appendChild(element);
  }

  addText(x, y, text, anchor = "middle") {
    const style = `font: 12px sans-serif; text-anchor: ${anchor}; fill: #1e2228; paint-order: stroke; stroke: #fff; stroke-width: 3px`;
    this.add("text", { x, y, style }, text);
  }

  outline(polygons) {
    const isVisible = (pixels) => [0, 1].every((axis) => pixels.some((it) => it[axis] > 0) && pixels.some((it) => it[axis] < this.size[axis]));
    const loops = polygons.map((polygon) => polygon.map((place) => this.pixel(place))).filter(isVisible);
    return loops.map((pixels) => `M${pixels.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}Z`).join("");
  }

  draw() {
    const [width, height] = this.size;
    for (const [name, value] of Object.entries({ width, height, viewBox: `0 0 ${width} ${height}`, "stroke-linejoin": "round" })) {
      this.picture.setAttribute(name, value);
    }
    this.picture.replaceChildren();
    this.add("rect", { width, height, fill: "#fff" });
    for (const [answer, polygons] of Object.entries(this.byAnswer)) {
      const style = { fill: ANSWER_COLORS[answer], stroke: "#1e2228", "stroke-opacity": 0.45, "stroke-width": 0.6 };
      this.add("path", { id: `cells-${answer}`, d: this.outline(polygons), ...style });
    }
    this.drawRegions();
    for (const [mark, polygons] of Object.entries(this.marks)) {
      const { meaning, ...style } = MARKS[mark];
      this.add("path", { id: `mark-${mark}`, d: this.outline(polygons), "aria-label": meaning, ...style });
    }
    if (byId("explorer-traces").checked) this.model.traces.forEach((trace, index) => this.drawTrace(trace, TRACE_COLORS[index]));
    this.drawAxes();
    this.drawKey();
  }

  // In the picture itself, so that a saved copy has it.
  drawKey() {
    const answers = Object.entries(ANSWER_COLORS).map(([meaning, fill]) => ({ meaning, fill, stroke: "#1e2228", "stroke-width": 0.6 }));
    const marks = Object.keys(this.marks).filter((mark) => this.marks[mark].some((it) => it.length)).map((mark) => MARKS[mark]);
    [...answers, ...marks].forEach(({ meaning, ...style }, row) => {
      const [x, y] = [this.size[0] - 24, 8 + 18 * row];
      this.add("rect", { class: "key", x, y, width: 16, height: 11, ...style });
      this.addText(x - 6, y + 10, meaning, "end");
    });
  }

  drawRegions() {
    if (this.axes.some((axis, shown) => axis !== shown)) return;
    const isBand = this.through.length < 2;
    const scale = (point) => [this.scaled(point[0], 0), isBand ? 0 : this.scaled(point[1], 1)];
    for (const { name, loops, anchor } of data.world.regions) {
      const d = isBand ? "" : this.outline(loops.map((loop) => loop.map(scale)));
      this.add("path", { d, fill: "none", stroke: "#1e2228", "stroke-width": 1.5 });
      this.addText(...this.pixel(scale(anchor)), name);
    }
  }

  // A system of one variable is drawn against time, upwards.
  drawTrace(trace, color) {
    const longest = Math.max(...this.model.traces.map((it) => it.length));
    const place = (point, step) => (point.length > 1 ? this.slice.project(point) : [point[0], (2 * step + 1) / longest - 1]);
    const pixels = trace.map((point, step) => this.pixel(place(point, step)));
    this.add("polyline", { class: "trace", points: pixels.join(" "), fill: "none", stroke: color, "stroke-width": 1.3 });
    pixels.forEach(([cx, cy], step) => this.add("circle", { cx, cy, r: step ? 2.2 : 5, fill: step ? color : "#fff", stroke: color }));
  }

  drawAxes() {
    const [width, height] = this.size;
    for (const shown of this.through.length > 1 ? [0, 1] : [0]) {
      const ends = [this.place([50, 30]), this.place([width - 50, height - 24])].map((place) => this.real(place[shown], shown));
      const rough = (Math.abs(ends[1] - ends[0]) * 70) / this.size[shown];
      const power = 10 ** Math.floor(Math.log10(rough));
      const step = [1, 2, 5, 10].find((factor) => factor * power >= rough) * power;
      for (let k = Math.ceil(Math.min(...ends) / step); k * step <= Math.max(...ends); k++) {
        const [x, y] = this.pixel([0, 1].map((axis) => this.scaled(k * step, axis)));
        const text = String(Number((k * step).toPrecision(12)));
        if (shown) this.addText(6, y + 4, text, "start");
        else this.addText(x, height - 6, text);
      }
      if (shown) this.addText(6, 14, data.states[this.axes[1]], "start");
      else this.addText(width - 6, height - 6, data.states[this.axes[0]], "end");
    }
  }
}

// Puts the explorer beside the map, and opens it unless there is a run to show.
function showExplorer(model) {
  const pages = { explorer: byId("explorer"), map: byId("stage").parentElement };
  const open = (wanted) => {
    for (const [name, page] of Object.entries(pages)) {
      page.hidden = name !== wanted;
      byId(`${name}-tab`).setAttribute("aria-pressed", name === wanted);
    }
  };
  const tab = (name, text) => Object.assign(make("button", "", text), { id: `${name}-tab`, onclick: () => open(name) });
  document.querySelector("header").append(tab("explorer", "Explorer"), tab("map", "Summary"));
  open("explorer");
  const made = new Explorer(model);
  if (data.run) open("map");
  return made;
}

const explorer = data.explorer && showExplorer(data.explorer);
