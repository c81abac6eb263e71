const largest = (values) => values.reduce((a, b) => Math.max(a, b), 0);
const extent = [largest(run.x), largest(run.y)];

function drawMap(index) {
  const environment = run.environments[index], earlier = run.environments[index - 1];
  const map = byId("map"), zoom = Number(byId("zoom").value), margin = 10;
  const width = byId("map-frame").offsetWidth * zoom;
  const height = Math.min(width, 480 * zoom);
  const scale = Math.min(
    (width - 2 * margin) / (extent[0] || 1), (height - 2 * margin) / (extent[1] || 1));
  const x = (place) => width / 2 + (run.x[place] - extent[0] / 2) * scale;
  const y = (place) => height / 2 - (run.y[place] - extent[1] / 2) * scale;
  const at = (place) => pair(x(place), y(place));
  const size = clamp(height / 40 / Math.sqrt(environment.tour.length), 0.3, 1.1), arm = 3.6 * size;
  const path = (id, d, stroke) => draw(map, "path", { id, d, "stroke-width": stroke * size });
  const arc = (from, to) => {
    const step = run.x[to] - run.x[from], shift = Math.sign(step) * run.period * scale;
    if (!run.period || Math.abs(step) <= run.period / 2) return `L${at(to)}`;
    // On a globe, the short way leaves the map at one side and comes back at the other.
    return `L${pair(x(to) - shift, y(to))}M${pair(x(from) + shift, y(from))}L${at(to)}`;
  };
  const loop = (tour) =>
    `M${at(tour.at(-1))}${tour.map((place, stop) => arc(tour.at(stop - 1), place)).join("")}`;
  const marks = (places, mark) => places.map((place) => `M${at(place)}${mark}`).join("");
  const cross = `m${-arm} ${-arm}l${2 * arm} ${2 * arm}m0 ${-2 * arm}l${-2 * arm} ${2 * arm}`;

  map.replaceChildren();
  map.setAttribute("width", width);
  map.setAttribute("height", height);
  if (earlier && byId("compare").checked) path("earlier-tour", loop(earlier.tour), 1.6);
  path("tour", loop(environment.tour), 1.9);
  path("cities", marks(environment.tour, "h0"), 4.4);
  path("removed", marks(environment.removed, cross), 2);
  path("added", marks(environment.added, "h0"), 9.5);
  byId("map-title").textContent = `Environment ${whole(index + 1)}: length ${environment.length}`;
  byId("added-count").textContent = `${whole(environment.added.length)} added`;
  byId("removed-count").textContent = `${whole(environment.removed.length)} removed`;
  listCities(environment);

  map.onpointermove = map.onpointerdown = (event) => {
    const box = map.getBoundingClientRect();
    const gap = (place) =>
      Math.hypot(box.left + x(place) - event.clientX, box.top + y(place) - event.clientY);
    const place = environment.tour.concat(environment.removed).reduce((a, b) => (gap(b) < gap(a) ? b : a));
    const stop = environment.tour.indexOf(place) + 1;
    const role = stop ? `stop ${whole(stop)} of ${whole(environment.tour.length)}` : "removed";
    const added = environment.added.includes(place) ? "added, " : "";
    byId("city").textContent = gap(place) < 24 ? `${run.cities[place]}: ${added}${role}` : "";
  };
}

function listCities(environment) {
  for (const [part, title] of [["added", "Added"], ["removed", "Removed"], ["tour", "Tour"]]) {
    const names = environment[part].map((place) => run.cities[place]).join(", ");
    byId(`${part}-names`).textContent = `${title}: ${names || "none"}`;
  }
}
