const byId = (id) => document.getElementById(id);
const run = JSON.parse(byId("run").textContent);
const lastIteration = run.environments.at(-1).last;
const whole = (value) => value.toLocaleString("en-US");
const rounded = (value, digits = 6) =>
  value.toLocaleString("en-US", { maximumSignificantDigits: digits });
const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
const pair = (x, y) => `${x.toFixed(1)} ${y.toFixed(1)}`;

function draw(parent, tag, attributes, text = "") {
  const shape = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) shape.setAttribute(name, value);
  shape.textContent = text;
  return parent.appendChild(shape);
}

// How many of the items pass, given that those which pass come first.
function partitionPoint(items, passes) {
  let low = 0, high = items.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (passes(items[middle])) low = middle + 1;
    else high = middle;
  }
  return low;
}
