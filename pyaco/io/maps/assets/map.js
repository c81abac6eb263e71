"use strict";
// Draws the part of the tour that is in view. svg.py draws the same marks for the whole.

const byId = (id) => document.getElementById(id);
const tour = JSON.parse(byId("tour").textContent);
const size = tour.names.length, legCount = tour.closed && size > 1 ? size : size - 1;
const blocked = new Set(tour.blocked);
const map = byId("map");
// The point of the tour in the middle of the frame, and the pixels for each of its units.
const view = { x: 0, y: 0, scale: 1, width: 0, height: 0 };

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const screenX = (stop) => (tour.x[stop] - view.x) * view.scale + view.width / 2;
const screenY = (stop) => (tour.y[stop] - view.y) * view.scale + view.height / 2;
const inView = (x, y) => x >= 0 && x <= view.width && y >= 0 && y <= view.height;
const pair = (x, y) => `${Math.round(x * 10) / 10} ${Math.round(y * 10) / 10}`;

const LABEL_HEIGHT = 14;
// In order of preference, where 1 is away from the middle of the frame.
const DIRECTIONS = [[1, 0], [0, 1], [1, 1], [-1, 0], [0, -1], [1, -1], [-1, 1], [-1, -1]];
const ruler = document.createElement("canvas").getContext("2d");

function add(parent, tag, attributes, text = "") {
  const element = document.createElementNS(map.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

// Cut to the frame, so that a long leg keeps an arrow in view and a deep zoom stays exact.
function pushClipped(lines, leg, x0, y0, x1, y1) {
  const { width, height } = view, dx = x1 - x0, dy = y1 - y0;
  if (inView(x0, y0) && inView(x1, y1)) return lines.push({ leg, x0, y0, x1, y1 });
  if ((x0 < 0 && x1 < 0) || (x0 > width && x1 > width)) return;
  if ((y0 < 0 && y1 < 0) || (y0 > height && y1 > height)) return;
  let from = 0, to = 1;
  for (const [start, step, limit] of [[x0, dx, width], [y0, dy, height]]) {
    if (!step) continue;
    from = Math.max(from, Math.min(-start / step, (limit - start) / step));
    to = Math.min(to, Math.max(-start / step, (limit - start) / step));
  }
  if (from < to) lines.push({ leg, x0: x0 + from * dx, y0: y0 + from * dy, x1: x0 + to * dx, y1: y0 + to * dy });
}

function visibleLines() {
  const lines = [];
  for (let leg = 0; leg < legCount; leg++) {
    const next = (leg + 1) % size, step = tour.x[next] - tour.x[leg];
    const x0 = screenX(leg), y0 = screenY(leg), x1 = screenX(next), y1 = screenY(next);
    // On a globe, the short way may leave the map at one side and come back at the other.
    const wraps = tour.period && Math.abs(step) > tour.period / 2;
    const shift = wraps ? Math.sign(step) * tour.period * view.scale : 0;
    pushClipped(lines, leg, x0, y0, x1 - shift, y1);
    if (wraps) pushClipped(lines, leg, x0 + shift, y0, x1, y1);
  }
  return lines;
}

const lengthOf = (line) => Math.hypot(line.x1 - line.x0, line.y1 - line.y0);

// A corner within `detail` pixels of the last one drawn is skipped.
function pathOf(lines, detail = 0) {
  let d = "", x, y, before;
  for (const line of lines) {
    if (before?.x1 !== line.x0 || before?.y1 !== line.y0) d += `M${pair(x = line.x0, y = line.y0)}`;
    if (Math.abs(line.x1 - x) + Math.abs(line.y1 - y) >= detail) d += `L${pair(x = line.x1, y = line.y1)}`;
    before = line;
  }
  return d;
}

function arrow(x, y, line, reach) {
  const share = reach / lengthOf(line), dx = (line.x1 - line.x0) * share, dy = (line.y1 - line.y0) * share;
  const wing = (side) => pair(x - dx - side * dy, y - dy + side * dx);
  return `M${pair(x + dx, y + dy)} ${wing(0.75)} ${pair(x - 0.4 * dx, y - 0.4 * dy)} ${wing(-0.75)}z`;
}

function arrowsOf(lines, weight) {
  const reach = 3 + 3 * weight, spacing = 40 / weight, longest = new Map();
  for (const line of lines) {
    if (lengthOf(line) < 4 * reach) continue;
    const cell = [line.x0 + line.x1, line.y0 + line.y1].map((sum) => Math.floor(sum / 2 / spacing)).join();
    if (!longest.has(cell) || lengthOf(line) > lengthOf(longest.get(cell))) longest.set(cell, line);
  }
  const atMiddle = (line) => arrow((line.x0 + line.x1) / 2, (line.y0 + line.y1) / 2, line, reach);
  return Array.from(longest.values(), atMiddle).join("");
}

// Which pixels are taken by a stop or a label, and which are crossed by a line.
class Space {
  static TAKEN = 255;

  // Among `dense` lines, no place is clear of them, so they are not traced.
  constructor(lines, dense) {
    this.dense = dense;
    this.width = Math.ceil(view.width) + 1;
    this.pixels = new Uint8Array(this.width * (Math.ceil(view.height) + 1));
    for (const line of dense ? [] : lines) {
      for (let steps = Math.ceil(lengthOf(line)), step = 0; step < steps; step++) {
        const x = line.x0 + (line.x1 - line.x0) * step / steps, y = line.y0 + (line.y1 - line.y0) * step / steps;
        this.pixels[Math.floor(y) * this.width + Math.floor(x)] = 1;
      }
    }
  }

  *rows(left, top, width, height) {
    const from = Math.floor(clamp(left, 0, view.width)), to = Math.floor(clamp(left + width, 0, view.width));
    for (let y = Math.max(Math.floor(top), 0); y < Math.floor(top + height); y++) {
      yield this.pixels.subarray(y * this.width + from, y * this.width + to);
    }
  }

  take(...box) {
    for (const row of this.rows(...box)) row.fill(Space.TAKEN);
  }

  crossings(left, top, width) {
    if (!inView(left, top) || !inView(left + width, top + LABEL_HEIGHT)) return Infinity;
    let sum = 0;
    for (const row of this.rows(left, top, width, LABEL_HEIGHT)) {
      if (row.includes(Space.TAKEN)) return Infinity;
      for (let at = 0; at < row.length; at++) sum += row[at];
    }
    return sum;
  }

  // Takes the free place that covers the least of any line, or if `clear`, none of one.
  beside(pointX, pointY, radius, width, clear, inwards) {
    const side = (at, whole) => (2 * at >= whole !== inwards ? 1 : -1);
    let best = { crossings: Infinity };
    for (const direction of DIRECTIONS) {
      const across = direction[0] * side(pointX, view.width), down = direction[1] * side(pointY, view.height);
      const gap = radius + (across && down ? 1 : 3);
      const left = pointX + across * gap + (across - 1) * width / 2;
      const top = pointY + down * (gap + LABEL_HEIGHT / 2) - LABEL_HEIGHT / 2;
      const crossings = this.crossings(left, top, width);
      if (crossings < best.crossings) best = { crossings, left, top };
      if (!crossings) break;
    }
    if (best.crossings === Infinity || (clear && best.crossings)) return null;
    this.take(best.left - 3, best.top, width + 6, LABEL_HEIGHT);
    return best;
  }
}

function drawLabel(space, x, y, radius, kind, bold, text, clear = false) {
  const measure = (words, weight) => {
    ruler.font = `${weight} 12px sans-serif`;
    return ruler.measureText(words).width;
  };
  const rest = bold && text ? ` ${text}` : text;
  const width = measure(bold, "bold") + measure(rest, "normal");
  const place = space.beside(x, y, radius, width, clear, kind === "cost");
  if (!place) return false;
  // A halo alone does not lift the text off a dense tour.
  if (space.dense) add(map, "rect", { class: "plate", x: place.left - 1, y: place.top - 1, width: width + 2, height: LABEL_HEIGHT + 2, rx: 3 });
  const label = add(map, "text", { x: place.left, y: place.top + 11, class: kind === "cost" ? kind : "name" });
  add(label, "tspan", { class: kind }, bold);
  label.append(rest);
  return true;
}

const kindOf = (stop) => (stop === 0 ? "start" : !tour.closed && stop === size - 1 ? "end" : "stop");

// Gives how many of the stops it could name.
function drawLabels(stops, lines, chosenStop, costOf) {
  const area = view.width * view.height / stops.length;
  // On a circle, the stops run out of room long before the frame does.
  const spaced = tour.positions || size < 3 || lines.some((line) => lengthOf(line) >= LABEL_HEIGHT);
  const roomy = spaced && area >= tour.areaPerLabel, crowded = area < tour.areaPerName;
  const comesFirst = (stop) => kindOf(stop) !== "stop" || stop === chosenStop;
  const wanted = stops.filter(comesFirst).concat(roomy ? stops.filter((stop) => !comesFirst(stop)) : []);
  const space = new Space(lines, !roomy), radius = (stop) => (comesFirst(stop) ? 9 : 4);
  for (const stop of wanted) {
    space.take(screenX(stop) - radius(stop), screenY(stop) - radius(stop), 2 * radius(stop), 2 * radius(stop));
  }
  const frame = map.getBoundingClientRect();
  for (const cover of [byId("zoom"), byId("details"), ...map.querySelectorAll(".scale, .cost")]) {
    const box = cover.getBoundingClientRect();
    space.take(box.left - frame.left, box.top - frame.top, box.width, box.height);
  }
  let named = 0;
  for (const stop of wanted) {
    const kind = kindOf(stop), letters = Array.from(tour.names[stop]);
    const bold = { start: "Start", end: "End", stop: tour.named ? String(stop + 1) : "" }[kind];
    const name = letters.length > tour.longestName ? `${letters.slice(0, tour.longestName - 1).join("")}…` : tour.names[stop];
    const terse = crowded && !comesFirst(stop);
    const draw = (text) => drawLabel(space, screenX(stop), screenY(stop), radius(stop), kind, bold, text, terse);
    if (!(terse && bold) && draw(name)) named++;
    else if (bold) draw("");
  }
  for (const line of tour.positions ? [] : lines.filter((line) => lengthOf(line) > 36)) {
    drawLabel(space, (line.x0 + line.x1) / 2, (line.y0 + line.y1) / 2, 6, "cost", "", costOf(line.leg));
  }
  return named;
}

function drawScale() {
  const kmPerPixel = tour.kmPerUnit / view.scale, most = 120 * kmPerPixel;
  if (kmPerPixel < 1e-6) return;
  const power = 10 ** Math.floor(Math.log10(most));
  const km = [5, 2, 1, 0.5].map((step) => step * power).find((each) => each <= most);
  const text = km >= 1 ? `${km} km` : `${Number((1000 * km).toPrecision(1))} m`;
  add(map, "path", { class: "scale", d: `M12 ${view.height - 15}v5h${km / kmPerPixel}v-5` });
  add(map, "text", { class: "cost", x: 18 + km / kmPerPixel, y: view.height - 9 }, text);
}

// `arrival` is the chosen row of the list, or -1. Gives whether every stop in view is named.
function drawMap(arrival, costOf) {
  const stops = [], lines = visibleLines(), passable = lines.filter((line) => !blocked.has(line.leg));
  const isDriven = (line) => line.leg < tour.visited - 1, open = passable.filter((line) => !isDriven(line));
  for (let stop = 0; stop < size; stop++) if (inView(screenX(stop), screenY(stop))) stops.push(stop);
  const weight = clamp(Math.sqrt(view.width * view.height / (stops.length + 1)) / 70, 0.3, 1);
  const dot = (stop) => `M${pair(screenX(stop), screenY(stop))}h0`;
  const path = (kind, d, width = 0) => add(map, "path", { class: kind, d, "stroke-width": width });
  const chosenStop = arrival < 0 ? -1 : arrival % size;

  map.replaceChildren();
  path("chosen", pathOf(lines.filter((line) => line.leg === arrival - 1)), 9);
  if (tour.visited) path("visited", pathOf(passable.filter(isDriven)), Math.max(2.2 * weight, 1));
  path("tour", pathOf(open, stops.length > 5000 ? 2 : 0), stops.length > 5000 ? 0.8 : Math.max(2.2 * weight, 1));
  path("blocked", pathOf(lines.filter((line) => blocked.has(line.leg))));
  path("arrows", arrowsOf(open, weight));
  if (stops.includes(chosenStop)) path("chosen", dot(chosenStop), 24);
  if (stops.length <= 5000) path("stops", stops.map(dot).join(""), 7.6 * weight);
  if (tour.visited && stops.length <= 5000) path("visited", stops.filter((stop) => stop < tour.visited).map(dot).join(""), 8 * weight);
  if (kindOf(size - 1) === "end" && stops.at(-1) === size - 1) {
    add(map, "rect", { class: "end", x: screenX(size - 1) - 7, y: screenY(size - 1) - 7, width: 14, height: 14 });
  }
  if (stops[0] === 0) {
    add(map, "circle", { class: "start", cx: screenX(0), cy: screenY(0), r: 9 });
    // Where legs are too short for arrows, this one still gives the direction.
    const first = lines.find(lengthOf);
    if (first) path("departure", arrow(screenX(0), screenY(0), first, 5));
  }
  drawScale();
  return drawLabels(stops, lines, chosenStop, costOf) === stops.length;
}
