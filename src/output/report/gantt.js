// A plan with time: a bar for each action, and below them the fluents on the same axis.

const TRACK = 64; // Pixels; the style sheet's `#tracks .name` is as high.
const MARGIN = 12;
let pixelsPerUnit = 0;

const timeOf = (step) => (step ? approximate(steps[step - 1].time) : 0);
const timeX = (time) => MARGIN + pixelsPerUnit * time;

/** The last time point up to where the pointer is. */
function selectByTime(event) {
  const x = event.clientX - event.currentTarget.getBoundingClientRect().left;
  select(steps.findLastIndex((_, index) => timeX(timeOf(index + 1)) <= x + 3) + 1);
}

function timeAxis(end) {
  const least = 60 / pixelsPerUnit;
  const power = 10 ** Math.floor(Math.log10(least));
  const stride = [1, 2, 5, 10].map((factor) => factor * power).find((stride) => stride >= least);
  return Array.from({ length: Math.floor(end / stride) + 1 }, (_, index) => index * stride);
}

function drawBar(action, row) {
  const [x, y] = [timeX(approximate(action.time)), ROW * (row + 1) + 3];
  const width = Math.max(pixelsPerUnit * approximate(action.duration ?? "0"), 3);
  const title = `${action.time}: ${spell(action)}${action.duration ? ` [${action.duration}]` : ""}`;
  return svg("rect", { x, y, width, height: ROW - 6, ...outline(action), fill: colour(action.name) }, [svg("title", {}, [title + origin(action)])]);
}

/** The corners of a fluent's curve. It slopes where a continuous effect moves it. */
function corners(name, history) {
  const points = [];
  let last;
  for (const [step, value] of history) {
    const flow = steps[step - 1]?.flows.find((change) => change.fluent === name);
    const isFlow = flow && last?.[0] !== step;
    if (last) points.push([timeOf(isFlow ? step - 1 : step), approximate(last[1])]);
    points.push([timeOf(step), approximate(value)]);
    last = [step, value];
  }
  return points;
}

function drawTrack([name, history], row, end) {
  const points = corners(name, history);
  const [low, high] = extremes(points.map(([, value]) => value));
  const y = (value) => TRACK * (row + 1) - 8 - (TRACK - 22) * (high > low ? (value - low) / (high - low) : 0.5);
  const path = points.map(([time, value], index) => `${index ? "L" : "M"}${timeX(time)} ${y(value)}`);
  return [
    svg("path", { class: "rule", d: `M0 ${TRACK * (row + 1)}H${timeX(end) + MARGIN}` }),
    svg("path", { class: "curve", d: `${path.join("")}H${timeX(end)}` }),
    svg("text", { x: MARGIN, y: TRACK * row + 11 }, [`${brief(low)} to ${brief(high)}`]),
  ];
}

function drawGantt() {
  const actions = steps.flatMap((step) => step.actions).filter((action) => wanted(spell(action)));
  const fluents = changing.filter(([name]) => wanted(name));
  const [names, fluentNames] = [nameColumn(actions.map(spell), MOST_LINES), nameColumn(fluents.map(([name]) => name), MOST_CHARTS)];
  const [chart, tracks] = [byId("timeline"), byId("tracks")];
  chart.replaceChildren(names);
  tracks.replaceChildren(fluentNames);
  const end = timeOf(steps.length) || 1;
  const room = Math.max(chart.clientWidth - names.offsetWidth - 2 * MARGIN - 2, 150);
  pixelsPerUnit = (room * (byId("zoom").checked ? 8 : 1)) / end;
  const [width, ticks] = [timeX(end) + MARGIN, timeAxis(end)];
  const draw = (parent, label, top, height, shapes) => {
    const grid = ticks.map((time) => svg("path", { class: "rule", d: `M${timeX(time)} ${top}V${height}` }));
    const cursor = svg("rect", { class: "cursor now", width: 0.1, height });
    const drawing = svg("svg", { width, height, role: "img", "aria-label": label }, [...grid, ...shapes, cursor]);
    drawing.onclick = selectByTime;
    parent.append(drawing);
  };
  const labels = ticks.map((time) => svg("text", { x: timeX(time), y: 16, "text-anchor": "middle" }, [brief(time)]));
  const bars = actions.slice(0, MOST_LINES).map(drawBar);
  draw(chart, "Actions over time", ROW, ROW * (bars.length + 1), [...labels, ...bars]);
  const curves = fluents.slice(0, MOST_CHARTS).map((fluent, row) => drawTrack(fluent, row, end));
  draw(tracks, "Fluents over time", 0, TRACK * curves.length, curves.flat());
  tracks.hidden = !fluents.length;
  chart.onscroll = () => (tracks.scrollLeft = chart.scrollLeft);
  tracks.onscroll = () => (chart.scrollLeft = tracks.scrollLeft);
}

function markTime(step) {
  const x = timeX(timeOf(step));
  for (const cursor of document.querySelectorAll(".now")) cursor.setAttribute("x", x);
  scrollTimelineTo(x - MARGIN, 2 * MARGIN);
}
