// A plane through the polytope engine's partition. Points are scaled: every range is [-1, 1].

const dot = (a, b) => b.reduce((sum, value, index) => sum + a[index] * value, 0);

function polygonArea(polygon) {
  return Math.abs(polygon.reduce((sum, [x, y], index) => {
    const [nextX, nextY] = polygon[(index + 1) % polygon.length];
    return sum + x * nextY - y * nextX;
  }, 0)) / 2;
}

function convexHull(points) {
  const sorted = [...points].sort((p, q) => p[0] - q[0] || p[1] - q[1]);
  const turnsLeft = (p, q, r) => (q[0] - p[0]) * (r[1] - p[1]) > (q[1] - p[1]) * (r[0] - p[0]);
  return [sorted, [...sorted].reverse()].flatMap((chain) => {
    const kept = [];
    for (const point of chain) {
      while (kept.length > 1 && !turnsLeft(kept.at(-2), kept.at(-1), point)) kept.pop();
      kept.push(point);
    }
    return kept.slice(0, -1);
  });
}

class Slice {
  // `axes` are the two variables shown, and `through` fixes the others. One variable is drawn as a band.
  constructor(model, axes, through) {
    Object.assign(this, { model, axes, through, whole: [[-1, -1], [1, -1], [1, 1], [-1, 1]] });
    this.polygons = [this.whole];
    model.tree.forEach((node, index) => {
      if (!Array.isArray(node)) return;
      const [inside, outside, row] = node;
      this.polygons[inside] = this.clip(this.polygons[index], row, 1);
      this.polygons[outside] = this.clip(this.polygons[index], row, -1);
    });
  }

  lift(place) {
    return this.through.map((fixed, axis) => place[this.axes.indexOf(axis)] ?? fixed);
  }

  project(point) {
    return this.axes.map((axis) => point[axis] ?? 0);
  }

  clip(polygon, row, sign) {
    const heights = polygon.map((place) => sign * (dot(row, this.lift(place)) - row.at(-1)));
    return polygon.flatMap((from, index) => {
      const next = (index + 1) % polygon.length;
      const kept = heights[index] <= 0 ? [from] : [];
      if (heights[index] * heights[next] >= 0) return kept;
      const share = heights[index] / (heights[index] - heights[next]);
      return [...kept, from.map((value, axis) => value + share * (polygon[next][axis] - value))];
    });
  }

  // The polygon of a list of rows, given end to end.
  within(rows) {
    const width = this.through.length + 1;
    let polygon = rows.length ? this.whole : [];
    for (let at = 0; at < rows.length; at += width) polygon = this.clip(polygon, rows.slice(at, at + width), 1);
    return polygon;
  }

  // The cells of a node, as they were when the tree had `size` nodes.
  cellsOf(root, size) {
    const cells = [];
    for (const pending = [root]; pending.length; ) {
      const index = pending.pop();
      const node = this.model.tree[index];
      if (Array.isArray(node) && node[0] < size) pending.push(node[0], node[1]);
      else cells.push(index);
    }
    return cells;
  }

  cellAt(place, size) {
    const point = this.lift(place);
    let index = 0;
    for (let node; Array.isArray((node = this.model.tree[index])) && node[0] < size; ) {
      index = node[dot(node[2], point) <= node[2].at(-1) ? 0 : 1];
    }
    return index;
  }

  // All that can follow a polygon, under any input and noise, projected on the two variables.
  post(polygon) {
    const { a, b, shift, noise } = this.model;
    const inputs = b[0].map((_, input) => b.map((row) => row[input]));
    const gusts = noise.map((radius, axis) => noise.map((_, other) => (other === axis ? radius : 0)));
    const band = this.through.length > 1 ? [] : [[0, 1]];
    let points = polygon.map((place) => this.project(a.map((row, axis) => dot(row, this.lift(place)) + shift[axis])));
    for (const [dx, dy] of [...band, ...[...inputs, ...gusts].map((move) => this.project(move))]) {
      points = convexHull(points.flatMap(([x, y]) => [[x - dx, y - dy], [x + dx, y + dy]]));
    }
    return points;
  }
}
