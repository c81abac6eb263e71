const coloured = run.colonies <= run.colours.length;

function ticks(low, high, wanted, smallest = 0) {
  const rough = (high - low) / wanted, power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(smallest, power * [1, 2, 5, 10].find((each) => each * power >= rough));
  const first = Math.ceil(low / step), count = Math.floor(high / step) - first + 1;
  return Array.from({ length: count }, (_, index) => (first + index) * step || 0);
}

// Draws the axes, has `plot` draw within them, and returns a function that moves the cursor.
function chart(svg, [start, end], [low, high], plot) {
  const { width, height } = svg.getBoundingClientRect();
  const levels = ticks(low, high, height / 45).map((value) => [value, rounded(value, 12)]);
  const left = 10 + 7 * largest(levels.map(([, text]) => text.length));
  const across = width - left - 20, top = 6, down = height - top - 34;
  const x = (iteration) => ((iteration - start) / (end - start)) * across;
  const y = (value) => clamp((high - value) / (high - low), -1, 2) * down;
  const label = (x, y, anchor, text) => draw(svg, "text", { x, y, "text-anchor": anchor }, text);

  svg.replaceChildren();
  for (const [value, text] of levels) {
    draw(svg, "path", { class: "grid", d: `M${pair(left, top + y(value))}h${across}` });
    label(left - 6, top + y(value) + 4, "end", text);
  }
  for (const iteration of ticks(start, end, Math.max(2, across / 70), 1)) {
    label(left + x(iteration), top + down + 15, "middle", whole(iteration));
  }
  label(left + across / 2, height - 4, "middle", "iteration");
  const area = draw(svg, "svg", { x: left, y: top, width: across, height: down });
  const changes = run.environments.filter(({ last }) => start < last && last < end);
  if (changes.length <= 60) {
    const d = changes.map(({ last }) => `M${pair(x(last), 0)}v${down}`).join("");
    draw(area, "path", { class: "change", d });
  }
  plot(area, x, y);
  const future = draw(area, "rect", { class: "future", width: across, height: down });
  const cursor = draw(area, "path", { class: "cursor" });
  svg.onclick = (event) => {
    const share = (event.clientX - svg.getBoundingClientRect().left - left) / across;
    seek(clamp(Math.round(start + share * (end - start)), start + 1, end));
  };
  return (iteration) => {
    future.setAttribute("x", x(iteration));
    cursor.setAttribute("d", `M${pair(x(iteration), 0)}v${down}`);
  };
}

function lengthChart(svg, environments, range) {
  const span = [environments[0].first - 1, environments.at(-1).last];
  const followed = byId("follow").value;
  svg.classList.toggle("followed", followed !== "");
  return chart(svg, span, range, (area, x, y) => {
    const step = ([at, length], index) =>
      index ? `H${x(at).toFixed(1)}V${y(length).toFixed(1)}` : `M${pair(x(at), y(length))}`;
    const steps = (curveOf) => environments
      .filter((each) => curveOf(each).length)
      .map((each) => `${curveOf(each).map(step).join("")}H${x(each.last).toFixed(1)}`)
      .join("");
    const lines = Array.from({ length: run.colonies }, (_, colony) => draw(area, "path", {
      d: steps((each) => each.curves[colony]),
      class: coloured ? "colony" : "colony curve",
      ...(coloured
        ? { stroke: run.colours[colony], "stroke-width": 1.3 }
        : { "stroke-opacity": Math.max(0.12, 4 / run.colonies) }),
    }));
    if (run.colonies > 1) draw(area, "path", { class: "shortest", d: steps((e) => e.shortest) });
    if (followed !== "") area.appendChild(lines[followed]).classList.add("chosen");
  });
}

function diversityChart(svg) {
  const high = 1.05 * largest(run.diversity.map(([, value]) => value)) || 1;
  return chart(svg, [0, lastIteration], [0, high], (area, x, y) => {
    const d = `M${run.diversity.map(([at, value]) => pair(x(at), y(value))).join("L")}h0`;
    draw(area, "path", { class: "curve", d, "stroke-width": run.diversity.length > 1 ? 1.2 : 6 });
  });
}

function listColonies() {
  const entry = (colour, text) => {
    const item = document.createElement("span"), line = document.createElement("i");
    line.style.background = colour;
    item.append(line, text);
    byId("follow").parentNode.before(item);
  };
  if (run.colonies > 1) entry("", "shortest");
  if (!coloured) entry("var(--accent)", `each of ${whole(run.colonies)} colonies`);
  for (let colony = 0; colony < run.colonies; colony++) {
    if (coloured) entry(run.colours[colony], colony ? colony : "colony 0");
    byId("follow").add(new Option(`colony ${colony}`, colony));
  }
}

function describeShortest(environment, iteration) {
  const held = (curve) => curve[partitionPoint(curve, ([at]) => at <= iteration) - 1]?.[1];
  const shortest = held(environment.shortest), followed = byId("follow").value;
  if (shortest === undefined) return "No colony has a tour yet.";
  const holders = environment.curves.filter((curve) => held(curve) === shortest).length;
  const share = run.colonies > 1 ? `, held by ${holders} of ${run.colonies} colonies` : "";
  const own = followed === "" ? undefined : held(environment.curves[followed]);
  const aside = own === undefined ? "" : ` Colony ${followed} has ${rounded(own, 8)}.`;
  return `Shortest now: ${rounded(shortest, 8)}${share}.${aside}`;
}
