const busiest = largest(run.migrations.map(([, , iterations]) => iterations.length));

// Each of these two draws the links, and returns a function that shows their counts.
function circleTopology(svg) {
  const radius = run.colonies > 1 ? 175 : 0, node = 15;
  const place = (colony) => {
    const angle = (2 * Math.PI * colony) / run.colonies;
    return [200 + radius * Math.sin(angle), 200 - radius * Math.cos(angle)];
  };
  const towards = ([x, y], angle, distance) =>
    [x + distance * Math.cos(angle), y + distance * Math.sin(angle)];
  const bearing = ([x, y], [toX, toY]) => Math.atan2(toY - y, toX - x);
  const links = run.links.flatMap(([sender, first, count]) =>
    Array.from({ length: count }, (_, offset) => [sender, first + offset]));
  const few = links.length <= 24, lines = draw(svg, "g", {});

  const arrows = links.map(([sender, receiver]) => {
    // Bent to one side, so that the two directions between two colonies lie apart.
    const from = place(sender), to = place(receiver);
    const length = Math.hypot(to[0] - from[0], to[1] - from[1]);
    const bend = towards(from, bearing(from, to) + 0.24, 0.515 * length);
    const start = towards(from, bearing(from, bend), node + 3), back = bearing(to, bend);
    const tip = towards(to, back, node + 4);
    const barb = (turn) => pair(...towards(tip, back + turn, few ? 10 : 6));
    const d = `M${pair(...start)}Q${pair(...bend)} ${pair(...tip)}`
      + `M${barb(0.45)}L${pair(...tip)}L${barb(-0.45)}`;
    const line = draw(lines, "path", { d });
    // A third of the way along, since many links cross at their middles.
    const [x, y] = [0, 1].map((axis) => (4 * start[axis] + 4 * bend[axis] + tip[axis]) / 9);
    const text = few && draw(svg, "text", { class: "count", x, y });
    return { sender, receiver, line, text, title: draw(line, "title", {}) };
  });
  for (let colony = 0; colony < run.colonies; colony++) {
    const [x, y] = place(colony);
    draw(svg, "circle", { cx: x, cy: y, r: node });
    draw(svg, "text", { class: "name", x, y }, colony);
  }
  return (counts) => {
    for (const { sender, receiver, line, text, title } of arrows) {
      const count = counts.get(sender * run.colonies + receiver) ?? 0;
      const share = count / (busiest || 1);
      line.setAttribute("class", count ? "used" : "unused");
      line.setAttribute("stroke-width", 0.8 + share * (few ? 4.5 : 2.2));
      line.setAttribute("opacity", count ? 0.2 + 0.8 * share : 0.6);
      title.textContent = `${sender} → ${receiver}: ${whole(count)}`;
      if (text) text.textContent = whole(count);
    }
  };
}

function gridTopology(svg) {
  const corner = 40, side = 352, shades = 6, unit = side / run.colonies;
  const squares = (sender, receiver, count = 1) => `M${receiver} ${sender}h${count}v1h${-count}z`;
  const grid = draw(svg, "g", { transform: `translate(${corner} ${corner}) scale(${unit})` });
  const d = run.links.map((span) => squares(...span)).join("");
  draw(svg, "path", { class: "grid", d: `M${corner} ${corner}h${side}v${side}h${-side}z` });
  draw(grid, "path", { class: "cells unused", d });
  const layers = Array.from({ length: shades }, (_, shade) =>
    draw(grid, "path", { class: "cells", opacity: 0.3 + (0.7 * shade) / (shades - 1) }));
  draw(svg, "text", { x: corner + side / 2, y: 10 }, "receiver");
  draw(svg, "text", { transform: `translate(7 ${corner + side / 2}) rotate(-90)` }, "sender");
  for (const colony of ticks(0, run.colonies - 1, 7, 1)) {
    const at = corner + (colony + 0.5) * unit;
    draw(svg, "text", { x: at, y: 30 }, colony);
    draw(svg, "text", { x: 27, y: at }, colony);
  }
  return (counts) => {
    const paths = layers.map(() => []);
    for (const [link, count] of counts) {
      const shade = Math.ceil((count / busiest) * shades) - 1;
      if (count) paths[shade].push(squares(Math.floor(link / run.colonies), link % run.colonies));
    }
    layers.forEach((layer, shade) => layer.setAttribute("d", paths[shade].join("")));
  };
}

const showCounts = (run.onCircle ? circleTopology : gridTopology)(byId("topology"));

function showMigrations(iteration) {
  const counts = new Map(run.migrations.map(([sender, receiver, iterations]) =>
    [sender * run.colonies + receiver, partitionPoint(iterations, (at) => at <= iteration)]));
  showCounts(counts);
  if (run.links.length) {
    const most = largest([...counts.values()]);
    const total = [...counts.values()].reduce((a, b) => a + b, 0);
    byId("crossed").textContent =
      `Tours accepted so far: ${whole(total)}. Most on one link: ${whole(most)}.`;
  }
}
