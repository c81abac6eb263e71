const slider = byId("slider");
const rows = [...byId("environments").tBodies[0].rows];
const playSeconds = clamp(3 * run.environments.length, 6, 60);
let shown = -1, cursors = [], environmentCursor, frame = null;

function show(iteration) {
  const index = partitionPoint(run.environments, ({ last }) => last < iteration);
  const environment = run.environments[index];
  if (index !== shown) {
    shown = index;
    drawMap(index);
    environmentCursor = lengthChart(byId("close-up"), [environment], environment.range);
    rows.forEach((row, at) => row.classList.toggle("current", at === index));
    byId("previous").disabled = index === 0;
    byId("next").disabled = index === rows.length - 1;
  }
  slider.value = iteration;
  for (const move of [environmentCursor, ...cursors]) move(iteration);
  showMigrations(iteration);
  byId("standing").textContent = describeShortest(environment, iteration);
  byId("position").textContent = `Environment ${whole(index + 1)} of ${whole(rows.length)}`
    + ` · iteration ${whole(iteration)} of ${whole(lastIteration)}`;
}

function redraw() {
  cursors = [lengthChart(byId("lengths"), run.environments, run.range)];
  if (run.diversity.length) cursors.push(diversityChart(byId("diversity")));
  shown = -1;
  show(Number(slider.value));
}

function pause() {
  cancelAnimationFrame(frame);
  frame = null;
  byId("play").textContent = "Play";
}

function seek(iteration) {
  pause();
  show(iteration);
}

function play() {
  let position = Number(slider.value) < lastIteration ? Number(slider.value) : 1, before;
  const advance = (now) => {
    // A hidden tab gets no frames, and should not jump ahead when it returns.
    const seconds = Math.min(0.25, (now - (before ?? now)) / 1000);
    before = now;
    position = Math.min(lastIteration, position + (seconds / playSeconds) * lastIteration);
    show(Math.ceil(position));
    if (position < lastIteration) frame = requestAnimationFrame(advance);
    else pause();
  };
  byId("play").textContent = "Pause";
  show(position);
  frame = requestAnimationFrame(advance);
}

Object.assign(slider, { min: 1, max: lastIteration, value: lastIteration });
slider.oninput = () => seek(Number(slider.value));
byId("play").onclick = () => (frame === null ? play() : pause());
byId("previous").onclick = () => seek(run.environments[shown - 1].last);
byId("next").onclick = () => seek(run.environments[shown + 1].last);
rows.forEach((row, index) => (row.onclick = () => seek(run.environments[index].last)));
for (const id of ["compare", "zoom", "follow"]) byId(id).onchange = redraw;
addEventListener("resize", redraw);
listColonies();
redraw();
