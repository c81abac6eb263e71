
// Moves the view, and keeps the map and the list on the same stop.

document.documentElement.classList.add("scripted");
const rows = Array.from(document.querySelectorAll("#legs tbody tr"));
const cell = (row, column) => rows[row].cells[column].textContent.trim();
const extent = [tour.x, tour.y].map((values) => values.reduce((a, b) => Math.max(a, b)));
// At this scale, the rounding of the positions starts to show.
const DEEPEST_SCALE = 2;
let chosen = -1, wholeScale = 1, drawingDue = false;

function redraw() {
  view.x = clamp(view.x, 0, extent[0]);
  view.y = clamp(view.y, 0, extent[1]);
  if (drawingDue) return;
  drawingDue = true;
  requestAnimationFrame(draw);
}

function draw() {
  drawingDue = false;
  const allNamed = drawMap(chosen, (leg) => cell(leg + 1, 2));
  byId("hint").textContent = allNamed ? "Drag to move, scroll to zoom." : "Zoom in for more names.";
}

// The sides need room for names.
const scaleFor = (width, height) => Math.min(
  Math.max(view.width - 180, 0.75 * view.width) / width, Math.max(view.height - 90, 40) / height, DEEPEST_SCALE);

function showWhole() {
  Object.assign(view, { x: extent[0] / 2, y: extent[1] / 2, scale: wholeScale });
  redraw();
}

function resize() {
  if (!map.clientWidth) return;
  const whole = view.scale === wholeScale;
  Object.assign(view, { width: map.clientWidth, height: map.clientHeight });
  wholeScale = scaleFor(...extent);
  if (whole) showWhole();
  else redraw();
}

function pan(right, down) {
  view.x -= right / view.scale;
  view.y -= down / view.scale;
  redraw();
}

function zoom(factor, x = view.width / 2, y = view.height / 2) {
  const scale = clamp(view.scale * factor, wholeScale / 2, DEEPEST_SCALE), growth = scale / view.scale - 1;
  view.scale = scale;
  pan((view.width / 2 - x) * growth, (view.height / 2 - y) * growth);
}

function nearestStop(x, y) {
  let nearest = -1, least = 18;
  for (let stop = 0; stop < size; stop++) {
    const gap = Math.hypot(screenX(stop) - x, screenY(stop) - y);
    if (gap < least) [nearest, least] = [stop, gap];
  }
  return nearest;
}

function describe(row) {
  const lines = [], stop = row % size, cost = (column) => `${cell(row, column)} ${tour.unit}`.trim();
  if (row >= 0) lines.push(`${row === size ? "Back at" : `Stop ${row + 1}:`} ${tour.names[stop]}`);
  if (row > 0 && blocked.has(row - 1)) lines.push(`The arc from ${tour.names[row - 1]} is closed`);
  else if (row > 0) lines.push(`${cost(2)} from ${tour.names[row - 1]}; ${cost(3)} so far`);
  if (row >= 0 && tour.positions) lines.push(`At ${tour.positions[stop]}`);
  byId("details").textContent = lines.join("\n");
}

// Close enough for the names around the stop to show.
function bringIntoView(stop) {
  const gaps = Float64Array.from(tour.x, (x, other) => Math.hypot(x - tour.x[stop], tour.y[other] - tour.y[stop]));
  const reach = size > 60 && gaps.sort()[25], scale = reach ? scaleFor(2 * reach, 2 * reach) : 0;
  const x = screenX(stop), y = screenY(stop), closer = scale > 2 * view.scale;
  if (closer) view.scale = scale;
  if (closer || !inView(x - 30, y - 30) || !inView(x + 30, y + 30)) Object.assign(view, { x: tour.x[stop], y: tour.y[stop] });
}

function choose(row, moveMap = true) {
  rows[chosen]?.classList.remove("chosen");
  chosen = row;
  if (row >= 0) {
    rows[row].classList.add("chosen");
    const list = byId("legs"), box = rows[row].getBoundingClientRect(), frame = list.getBoundingClientRect();
    if (box.top < frame.top + box.height || box.bottom > frame.bottom) list.scrollTop += box.top - frame.top - frame.height / 2;
    if (moveMap) bringIntoView(row % size);
  }
  describe(row);
  redraw();
}

const step = (by) => choose(clamp(chosen + by, 0, rows.length - 1));
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().trim();
let foldedNames, matches = [];

function showMatch(index) {
  const nothing = byId("find").value.trim() ? "none" : "";
  byId("found").textContent = matches.length ? `${index + 1} of ${matches.length}` : nothing;
  choose(matches[index] ?? -1);
}

byId("find").oninput = () => {
  const wanted = folded(byId("find").value);
  foldedNames ??= tour.names.map(folded);
  matches = wanted ? foldedNames.flatMap((name, stop) => (name.includes(wanted) ? stop : [])) : [];
  showMatch(Math.max(matches.findIndex((stop) => foldedNames[stop] === wanted), 0));
};
byId("find").onkeydown = ({ key }) => key === "Enter" ? showMatch((matches.indexOf(chosen) + 1) % matches.length) : undefined;
byId("previous").onclick = () => step(-1);
byId("next").onclick = () => step(1);
byId("legs").onclick = ({ target }) => choose(rows.indexOf(target.closest("tr")));
for (const link of document.querySelectorAll(".notice a")) {
  link.onclick = () => choose(rows.indexOf(document.querySelector(link.hash)));
}
byId("zoom-in").onclick = () => zoom(2);
byId("zoom-out").onclick = () => zoom(0.5);
byId("fit").onclick = showWhole;
byId("print").onclick = () => print();

const pointers = new Map();
let dragged = 0;

function placeOf(event) {
  const frame = map.getBoundingClientRect();
  return [event.clientX - frame.left, event.clientY - frame.top];
}

map.onpointerdown = (event) => {
  if (event.button) return;
  map.setPointerCapture(event.pointerId);
  if (!pointers.size) dragged = 0;
  pointers.set(event.pointerId, placeOf(event));
};
map.onpointermove = (event) => {
  const [x, y] = placeOf(event), before = pointers.get(event.pointerId);
  if (!before) {
    const stop = nearestStop(x, y);
    return describe(stop < 0 ? chosen : stop);
  }
  pointers.set(event.pointerId, [x, y]);
  dragged += Math.hypot(x - before[0], y - before[1]);
  const other = Array.from(pointers).find(([id]) => id !== event.pointerId)?.[1];
  const spread = (fromX, fromY) => Math.hypot(fromX - other[0], fromY - other[1]) || 1;
  if (other) zoom(spread(x, y) / spread(...before), ...other);
  else pan(x - before[0], y - before[1]);
};
map.onpointerup = (event) => {
  if (pointers.delete(event.pointerId) && dragged < 5) choose(nearestStop(...placeOf(event)), false);
};
map.onpointercancel = (event) => pointers.delete(event.pointerId);
map.onpointerleave = () => describe(chosen);
map.addEventListener("wheel", (event) => {
  event.preventDefault();
  zoom(2 ** clamp(-event.deltaY / (event.deltaMode ? 6 : 240), -1, 1), ...placeOf(event));
}, { passive: false });
map.onkeydown = (event) => {
  const action = {
    ArrowLeft: () => pan(80, 0), ArrowRight: () => pan(-80, 0), ArrowUp: () => pan(0, 80), ArrowDown: () => pan(0, -80),
    "+": () => zoom(2), "=": () => zoom(2), "-": () => zoom(0.5), 0: showWhole,
  }[event.key];
  if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action();
};

resize();
draw();
new ResizeObserver(resize).observe(byId("frame"));
