// The map: pan and zoom, and everything that is drawn on it.

const rgb = (color) => `rgb(${color.join(",")})`;

class MapView {
  constructor(data) {
    this.data = data;
    this.world = data.world;
    this.plot = document.getElementById("plot");
    this.overlay = document.getElementById("overlay");
    // What to show; the page sets these and calls draw or drawMoment.
    this.ranges = [];
    this.showFunnels = false;
    this.sample = 0;
    this.holding = new Set();
    this.flags = null;
    this.marks = [];
    this.image = new Image();
    this.image.onload = () => this.draw();
    this.image.src = this.world.ground;
    this.fit();
    this.listen();
  }

  fit() {
    const { low, high, aspect } = this.world;
    this.size = [this.plot.clientWidth, this.plot.clientHeight];
    const width = Math.max(1, Math.min(this.size[0] - 70, (this.size[1] - 50) * aspect));
    this.scale = [width / (high[0] - low[0]), -width / aspect / (high[1] - low[1])];
    this.center = [0, 1].map((axis) => (low[axis] + high[axis]) / 2);
    this.magnification = 1;
  }

  pixel(point) {
    return [0, 1].map((axis) => this.size[axis] / 2 + (point[axis] - this.center[axis]) * this.scale[axis]);
  }

  point(pixel) {
    return [0, 1].map((axis) => this.center[axis] + (pixel[axis] - this.size[axis] / 2) / this.scale[axis]);
  }

  // Where a state is drawn. A system of one variable is drawn against time.
  place(state, time) {
    return [state[0], this.data.states.length > 1 ? state[1] : time];
  }

  zoom(factor, pixel = this.size.map((side) => side / 2)) {
    factor = Math.min(Math.max(this.magnification * factor, 0.5), 1000) / this.magnification;
    const fixed = this.point(pixel);
    this.magnification *= factor;
    this.scale = this.scale.map((scale) => scale * factor);
    this.center = this.center.map((center, axis) => fixed[axis] + (center - fixed[axis]) / factor);
    this.drawSoon();
  }

  focus(point) {
    this.center = [...point];
    this.zoom(Math.max(1, 4 / this.magnification));
  }

  listen() {
    const where = (event) => {
      const box = this.plot.getBoundingClientRect();
      return [event.clientX - box.left, event.clientY - box.top];
    };
    let held = null;
    this.plot.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 1.25 : 0.8, where(event));
    }, { passive: false });
    this.plot.onpointerdown = (event) => {
      held = this.point(where(event));
      this.plot.setPointerCapture(event.pointerId);
    };
    this.plot.onpointerup = this.plot.onpointercancel = () => (held = null);
    this.plot.onpointermove = (event) => {
      const under = this.point(where(event));
      document.getElementById("cursor").textContent = under.map((x) => x.toFixed(2)).join(", ");
      if (held) {
        this.center = this.center.map((center, axis) => center + held[axis] - under[axis]);
        this.drawSoon();
      }
    };
    new ResizeObserver(() => {
      this.size = [this.plot.clientWidth, this.plot.clientHeight];
      if (this.magnification === 1) this.fit();
      this.draw();
    }).observe(this.plot);
  }

  // Thousands of funnels take longer than a frame, so their last picture moves until the view rests.
  drawSoon() {
    cancelAnimationFrame(this.pending);
    clearTimeout(this.resting);
    this.resting = setTimeout(() => this.draw(), 150);
    this.pending = requestAnimationFrame(() => {
      const { corner, scale } = this.drawn;
      const [x, y] = this.pixel(corner);
      document.getElementById("ground").style.transform = `translate(${x}px, ${y}px) scale(${this.scale[0] / scale})`;
      this.drawMoment();
    });
  }

  // A cleared canvas, to be drawn on in CSS pixels.
  blank(id) {
    const canvas = document.getElementById(id);
    [canvas.width, canvas.height] = this.size.map((side) => side * devicePixelRatio);
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.lineJoin = pen.lineCap = "round";
    return pen;
  }

  // Begins a path of one tile. Returns false if it is out of sight.
  traceTile(pen, index) {
    const { tiles, outline, tubes } = this.data.areas;
    const [x, y] = this.pixel([tiles[4 * index], tiles[4 * index + 1]]);
    const width = tiles[4 * index + 2] * this.scale[0];
    const height = tiles[4 * index + 3] * this.scale[1];
    if (x + width < 0 || x - width > this.size[0] || y - height < 0 || y + height > this.size[1]) return false;
    const stride = outline.length > 4 && width < 6 ? 4 : 1;
    pen.beginPath();
    if (tubes[index]) tubes[index].forEach((corner) => pen.lineTo(...this.pixel(corner)));
    else for (let i = 0; i < outline.length; i += stride) pen.lineTo(x + outline[i][0] * width, y + outline[i][1] * height);
    pen.closePath();
    return true;
  }

  draw() {
    const pen = this.blank("ground");
    pen.canvas.style.transform = "";
    this.drawn = { corner: this.point([0, 0]), scale: this.scale[0] };
    const { low, high } = this.world;
    const [left, top] = this.pixel([low[0], high[1]]);
    const [right, bottom] = this.pixel([high[0], low[1]]);
    pen.fillStyle = pen.strokeStyle = "#fff";
    pen.fillRect(0, 0, ...this.size);
    pen.fillStyle = pen.strokeStyle = "#c9ebd5";
    pen.lineWidth = 0.6;
    for (const [first, end] of this.ranges) {
      for (let tile = first; tile < end; tile++) {
        if (!this.traceTile(pen, tile)) continue;
        pen.fill();
        // Sampled tiles only abut, and would show their seams.
        if (!this.data.areas.funnels) pen.stroke();
      }
    }
    pen.globalCompositeOperation = "multiply";
    pen.imageSmoothingQuality = "high";
    pen.imageSmoothingEnabled = right - left < 2 * this.image.width;
    if (this.image.complete) pen.drawImage(this.image, left, top, right - left, bottom - top);
    pen.globalCompositeOperation = "source-over";
    pen.strokeStyle = "rgba(20, 90, 130, 0.22)";
    for (let tile = 0; this.showFunnels && 4 * tile < this.data.areas.tiles.length; tile++) {
      if (this.traceTile(pen, tile)) pen.stroke();
    }
    this.drawMoment();
  }

  // Redraws what depends on the time.
  drawMoment() {
    const pen = this.blank("motion");
    const { run, areas } = this.data;
    const sample = run?.samples[this.sample];
    for (const other of run ? this.data.others ?? [] : []) {
      Object.assign(pen, { strokeStyle: "rgba(117, 81, 168, 0.45)", lineWidth: 1 }).beginPath();
      for (const row of other.run.samples) pen.lineTo(...this.pixel(row.slice(3, 5)));
      pen.stroke();
    }
    if (run) {
      this.drawPath(pen, run.samples.length - 1, 1, 0.45);
      this.drawPath(pen, this.sample, 3, 1);
      if (areas?.funnels && sample[2] !== null && this.traceTile(pen, sample[2])) {
        pen.fillStyle = "rgba(20, 90, 130, 0.13)";
        pen.strokeStyle = "rgb(20, 90, 130)";
        pen.lineWidth = 1;
        pen.fill();
        pen.stroke();
      }
    }
    this.overlay.replaceChildren();
    this.drawAxes();
    this.drawShapes();
    for (const other of this.data.others ?? []) {
      const state = other.run?.samples[sampleAt(other.run.samples, sample[0])].slice(3) ?? other.world.start;
      if (state) this.drawBody(`robot-${other.name}`, state, 0, other.name, other.world);
    }
    const start = run ? run.samples[0].slice(3) : this.world.start;
    if (start) this.drawBody("start", start, 0, "start");
    if (run) this.drawBody("robot", sample.slice(3), sample[0]);
    for (const { at, label } of this.marks) {
      const [cx, cy] = this.pixel(at);
      this.add("circle", { class: "trouble", cx, cy, r: 20 });
      this.add("text", { class: "alarm left", x: cx + 18, y: cy - 16 }, label);
    }
  }

  drawPath(pen, last, width, opacity) {
    const { samples, phases } = this.data.run;
    const modeOf = (index) => phases[samples[index][1]].mode;
    const at = (index) => this.pixel(this.place(samples[index].slice(3, 5), samples[index][0]));
    Object.assign(pen, { lineWidth: width, globalAlpha: opacity });
    for (let index = 0; index < last; ) {
      const mode = modeOf(index);
      pen.strokeStyle = rgb(this.data.modes[mode]?.color ?? [0, 114, 178]);
      pen.beginPath();
      pen.moveTo(...at(index));
      while (index < last && modeOf(index) === mode) pen.lineTo(...at(++index));
      pen.stroke();
    }
    pen.globalAlpha = 1;
  }

  add(tag, attributes, text = "") {
    const element = document.createElementNS(this.overlay.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = text;
    return this.overlay.appendChild(element);
  }

  drawAxes() {
    const [width, height] = this.size;
    for (const axis of [0, 1]) {
      const rough = 70 / Math.abs(this.scale[axis]);
      const power = 10 ** Math.floor(Math.log10(rough));
      const step = [1, 2, 5, 10].find((factor) => factor * power >= rough) * power;
      const decimals = Math.min(20, Math.max(0, -Math.floor(Math.log10(step) + 1e-9)));
      const ends = [this.point([40, 24])[axis], this.point([width - 20, height - 24])[axis]];
      for (let k = Math.ceil(Math.min(...ends) / step); k * step <= Math.max(...ends); k++) {
        const [x, y] = this.pixel([k * step, k * step]);
        this.add("path", { class: "grid", d: axis ? `M0 ${y}H${width}` : `M${x} 0V${height}` });
        const place = axis ? { class: "tick left", x: 6, y: y + 4 } : { class: "tick", x, y: height - 6 };
        this.add("text", place, (k * step).toFixed(decimals));
      }
    }
    this.add("text", { class: "tick right", x: width - 6, y: height - 22 }, this.world.labels[0]);
    this.add("text", { class: "tick left", x: 6, y: 12 }, this.world.labels[1]);
  }

  drawShapes() {
    const path = (loops) => loops.map((loop) => `M${loop.map((corner) => this.pixel(corner)).join("L")}Z`).join("");
    for (const { loops, partial } of this.world.obstacles) {
      this.add("path", { class: partial ? "obstacle partial" : "obstacle", d: path(loops) });
    }
    this.world.regions.forEach(({ loops, solid, blamed, anchor, shut_by: flag }, index) => {
      const door = flag !== null && this.flags && (this.flags[flag] ? "shut" : "open");
      const classes = ["region", solid && "solid", door, blamed && "blamed", this.holding.has(index) && "holds"];
      this.add("path", { class: classes.filter(Boolean).join(" "), d: path(loops) });
      const [x, y] = this.pixel(anchor);
      if (door) this.add("text", { class: "tick door", x, y: y + 4 }, door);
    });
    for (const { facing } of this.world.regions) {
      if (facing) this.add("path", { class: "facing", d: path([facing]) });
    }
    for (const { name, loops, anchor } of this.world.regions) {
      const [x, y] = this.pixel(anchor);
      const top = loops[0].reduce((least, corner) => Math.min(least, this.pixel(corner)[1]), y);
      // The robot comes to rest in the middle, so the name goes above.
      this.add("text", { class: "name", x, y: y - top < 90 ? top - 5 : y - 26 }, name);
    }
  }

  drawBody(id, state, time, label, world = this.world) {
    const look = world === this.world ? "body" : "body other";
    const [cx, cy] = this.pixel(this.place(state, time));
    const r = Math.max(4, world.radius * this.scale[0]);
    const { footprint, heading } = world;
    const [cos, sin] = heading ? [Math.cos(state[2]), Math.sin(state[2])] : [1, 0];
    let nose = r;
    if (footprint && r > 4) {
      const corners = footprint.map(([x, y]) => this.pixel([state[0] + cos * x - sin * y, state[1] + sin * x + cos * y]));
      this.add("polygon", { id, class: look, points: corners.join(" ") });
      nose = Math.max(...footprint.map(([x]) => x)) * this.scale[0];
    } else {
      this.add("circle", { id, class: look, cx, cy, r });
    }
    if (heading) this.add("path", { class: look, d: `M${cx} ${cy}l${nose * cos} ${-nose * sin}` });
    if (label) this.add("text", { class: "tick", x: cx, y: cy + r + 13 }, label);
  }
}
