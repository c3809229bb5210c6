// Names come from the input, so they only ever enter the page as text nodes.

const report = JSON.parse(document.getElementById("data").textContent);
const { steps, floats, summary, explanation, statistics } = report.result;
const hasTime = steps.some((step) => step.time);
// After `--from`: the actions that the old plan did not have.
const added = new Set(steps.flatMap((step) => step.actions).filter((_, index) => report.revision?.is_kept[index] === false));
const origin = (action) => (report.revision ? (added.has(action) ? " (new)" : " (kept)") : "");
const outline = (action) => (added.has(action) ? { class: "new" } : {});
const ROW = 24; // Pixels; the style sheet's `.name` is as high.
const MOST_LINES = 500;
const MOST_CHARTS = 60;
const COLOURS = ["#7cc4ee", "#f2b84b", "#5fcca4", "#e2a1c6", "#f0e442", "#f0915c", "#b3a6f0", "#b8bfc7"];

const byId = (id) => document.getElementById(id);
const currentStep = () => Number(byId("step").value);
const wanted = (name) => name.toLowerCase().includes(byId("filter").value.trim().toLowerCase());
const spell = (action) => `(${[action.name, ...action.arguments].join(" ")})`;
const byName = new Intl.Collator("en", { numeric: true }).compare;

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  for (const child of children) node.append(child);
  return node;
}
const html = (tag, attributes, children = []) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, children = []) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** Shows the first `most` items, and says how many are left out. */
function showSome(parent, items, most, draw) {
  const rest = items.length - most;
  const note = rest > 0 ? `and ${rest} more: filter to see them` : items.length ? "" : "none";
  parent.replaceChildren(...items.slice(0, most).map(draw));
  if (note) parent.append(html(parent.tagName === "UL" ? "li" : "p", { class: "note" }, [note]));
}

function append(map, key, item) {
  if (!map.has(key)) map.set(key, []);
  map.get(key).push(item);
}

/** For each fact or fluent, its `[step, value]` pairs; step 0 is the initial state. */
function histories(initial, changesOf) {
  const all = new Map();
  [initial, ...steps.map(changesOf)].forEach((changes, step) => {
    for (const [name, value] of changes) append(all, name, [step, value]);
  });
  return [...all].sort(([one], [other]) => byName(one, other));
}
const being = (truth, names) => names.map((name) => [name, truth]);
const facts = histories(being(true, report.initial_facts), (step) => [
  ...being(true, step.added),
  ...being(false, step.deleted),
]);
const values = histories([...report.initial_values, ...Object.entries(floats)], (step) =>
  [...(step.flows ?? []), ...step.changes].map((change) => [change.fluent, change.after]),
);
const valueAt = (history, step) => history.findLast(([when]) => when <= step)?.[1];

/** An exact value, such as `-7/3`, as a finite float for drawing. */
function approximate(exact) {
  const [numerator, denominator = 1] = exact.split("/").map(Number);
  return Math.max(-1e300, Math.min(1e300, numerator / denominator || 0));
}

const extremes = (numbers) => [Math.min, Math.max].map((pick) => numbers.reduce((one, other) => pick(one, other)));
const brief = (value) => (Math.abs(value) >= 1e6 ? value.toExponential(1) : String(Number(value.toPrecision(5))));

function nameColumn(names, most) {
  const column = html("div", { class: "names" });
  showSome(column, names, most, (name) => html("div", { class: "name", title: name }, [name]));
  return column;
}

function scrollTimelineTo(left, width) {
  const timeline = byId("timeline");
  const visible = timeline.clientWidth - timeline.firstChild.offsetWidth;
  timeline.scrollLeft = Math.min(left, Math.max(timeline.scrollLeft, left + width - visible));
}

// The timeline: a row for each object, a column for each step.

const schemas = [...new Set(steps.flatMap((step) => step.actions.map((action) => action.name)))];
const colour = (name) => COLOURS[schemas.indexOf(name) % COLOURS.length];
const rows = new Map();
steps.forEach((step, index) => {
  const cells = new Map();
  for (const action of step.actions) {
    const objects = action.arguments.filter((argument) => !/^-?[\d./]+$/.test(argument));
    for (const row of new Set(objects.length ? objects : [`(${action.name})`])) append(cells, row, action);
  }
  for (const [object, actions] of cells) append(rows, object, [index, actions]);
});
let columnWidth = 0;

/** Actions that share a cell stand side by side, or one above the other if it is narrow. */
function drawCell(actions, x, y) {
  const [across, down] = columnWidth / actions.length >= 12 ? [actions.length, 1] : [1, actions.length];
  const [width, height] = [columnWidth / across, (ROW - 4) / down];
  const gap = width >= 12 ? 1 : 0;
  return actions.flatMap((action, place) => {
    const [left, top] = [x + (place % across) * width, y + 2 + (place % down) * height];
    const box = { x: left + gap, y: top, width: Math.max(width - 2 * gap, 1), height, rx: 3 * gap };
    const shapes = [svg("rect", { ...box, ...outline(action), fill: colour(action.name) }, [svg("title", {}, [spell(action) + origin(action)])])];
    const room = Math.floor((width - 10) / 7);
    if (room >= 4 && down === 1) {
      const label = action.name.length > room ? `${action.name.slice(0, room - 1)}…` : action.name;
      shapes.push(svg("text", { class: "action", x: left + 6, y: y + 16 }, [label]));
    }
    return shapes;
  });
}

function drawTimeline() {
  const objects = [...rows.keys()].filter(wanted).sort(byName);
  const names = nameColumn(objects, MOST_LINES);
  byId("timeline").replaceChildren(names);
  const fitting = Math.max(byId("timeline").clientWidth - names.offsetWidth - 2, 200) / (steps.length || 1);
  byId("zooming").hidden = fitting >= 90;
  columnWidth = Math.min(byId("zoom").checked ? Math.max(fitting, 90) : fitting, 220);
  const shown = objects.slice(0, MOST_LINES);
  const [width, height] = [columnWidth * steps.length, ROW * (shown.length + 1)];
  const shapes = shown.flatMap((object, row) => [
    svg("path", { class: "rule", d: `M0 ${ROW * (row + 1)}h${width}` }),
    ...rows.get(object).flatMap(([step, actions]) => drawCell(actions, step * columnWidth, ROW * (row + 1))),
  ]);
  const strides = [1, 10, 100, 1e3, 1e4, 1e5].flatMap((power) => [power, 2 * power, 5 * power]);
  const stride = strides.find((stride) => stride * columnWidth >= 48);
  for (let step = stride; step <= steps.length; step += stride) {
    const x = Math.min((step - 0.5) * columnWidth, width - 16);
    shapes.push(svg("text", { x, y: 16, "text-anchor": "middle" }, [String(step)]));
  }
  shapes.push(svg("rect", { id: "column", class: "cursor", width: Math.max(columnWidth, 1), height }));
  const drawing = svg("svg", { width, height, role: "img", "aria-label": "Actions by object and step" }, shapes);
  drawing.onclick = (event) =>
    select(Math.ceil((event.clientX - drawing.getBoundingClientRect().left) / columnWidth));
  byId("timeline").append(drawing);
}

// The charts: one for each fluent that changes.

const CHART = { width: 280, height: 110, left: 48, right: 274, top: 8, bottom: 90 };
const chartX = (step) => CHART.left + ((CHART.right - CHART.left) * step) / steps.length;
const changing = values.filter(([, history]) => history.at(-1)[0] > 0);

/** Staircases of `[place, value]` on one scale, each under its class; `x` maps places, and `end` names the last. */
function drawStaircases(name, curves, x, end) {
  const heights = Object.values(curves).flatMap((points) => points.map(([, value]) => approximate(value)));
  const [low, high] = extremes(heights);
  const y = (value) => CHART.bottom - (CHART.bottom - CHART.top) * (high > low ? (value - low) / (high - low) : 0.5);
  const shapes = [...new Set([low, high])].flatMap((value) => [
    svg("path", { class: "rule", d: `M${CHART.left} ${y(value)}H${CHART.right}` }),
    svg("text", { x: CHART.left - 5, y: y(value) + 4, "text-anchor": "end" }, [brief(value)]),
  ]);
  shapes.push(
    svg("text", { x: CHART.left, y: CHART.height - 4 }, ["0"]),
    svg("text", { x: CHART.right, y: CHART.height - 4, "text-anchor": "end" }, [end]),
  );
  for (const [kind, points] of Object.entries(curves).filter(([, own]) => own.length)) {
    const moves = points.map(([at, value], i) => `${i ? "H" : "M"}${x(at)}${i ? "V" : " "}${y(approximate(value))}`);
    shapes.push(svg("path", { class: kind, d: `${moves.join("")}H${CHART.right + 4}` }));
  }
  return svg("svg", { viewBox: `0 0 ${CHART.width} ${CHART.height}`, role: "img", "aria-label": name }, shapes);
}

function drawChart([name, history]) {
  const drawing = drawStaircases(name, { curve: history }, chartX, `step ${steps.length}`);
  drawing.append(svg("rect", { class: "cursor", y: CHART.top, width: 0.1, height: CHART.bottom - CHART.top }));
  drawing.onclick = (event) => {
    const frame = drawing.getBoundingClientRect();
    const x = ((event.clientX - frame.left) * CHART.width) / frame.width;
    select(Math.round(((x - CHART.left) / (CHART.right - CHART.left)) * steps.length));
  };
  return html("figure", {}, [html("figcaption", {}, [name]), drawing]);
}

// The state after the selected step, with what that step changed first.

function showState(id, all, step, describe) {
  const lines = all
    .filter(([name]) => wanted(name))
    .map(([name, history]) => {
      const now = valueAt(history, step);
      return describe(name, step ? valueAt(history, step - 1) : now, now);
    })
    .filter(Boolean)
    .sort((one, other) => Boolean(other.mark) - Boolean(one.mark));
  showSome(byId(id), lines, MOST_LINES, (line) => html("li", { class: line.mark }, [line.text]));
}

function select(requested) {
  byId("step").value = requested; // The slider keeps it within range.
  const step = currentStep();
  const place = hasTime && step ? `time ${steps[step - 1].time}` : `step ${step}`;
  byId("position").value = hasTime ? (step ? place : "start") : `${place} of ${steps.length}`;
  byId("state-title").textContent = step ? `After ${place}` : "Initial state";
  showSome(byId("actions"), steps[step - 1]?.actions ?? [], Infinity, (action) => html("li", {}, [spell(action) + origin(action)]));
  showState("values", values, step, (name, before, now = "undefined") =>
    (before ?? "undefined") === now
      ? { text: `${name} = ${now}`, mark: "" }
      : { text: `${name} = ${before ?? "undefined"} → ${now}`, mark: "changed" },
  );
  showState("facts", facts, step, (text, before, now) =>
    now ? { text, mark: before ? "" : "changed" } : before && { text, mark: "deleted" },
  );
  (hasTime ? markTime : markStep)(step);
}

function markStep(step) {
  const left = (step - 1) * columnWidth;
  byId("column").setAttribute("x", left - (step ? 0 : 2));
  scrollTimelineTo(left, columnWidth);
  for (const cursor of byId("charts").querySelectorAll(".cursor")) cursor.setAttribute("x", chartX(step));
}

function drawPlan() {
  if (hasTime) {
    drawGantt();
  } else {
    drawTimeline();
    showSome(byId("charts"), changing.filter(([name]) => wanted(name)), MOST_CHARTS, drawChart);
  }
  select(currentStep());
}

function showPlan() {
  byId("plan").hidden = false;
  byId("plan").classList.toggle("timed", hasTime);
  byId("fluents").hidden = hasTime || !changing.length;
  byId("step").max = steps.length;
  byId("step").value = 1;
  const key = (name) => html("li", {}, [html("i", { style: `background: ${colour(name)}` }), name]);
  showSome(byId("legend"), schemas, Infinity, key);
  if (report.revision) byId("legend").append(html("li", { id: "revision" }, [`New actions are outlined: ${report.revision.text}`]));
  byId("step").oninput = () => select(currentStep());
  byId("previous").onclick = () => select(currentStep() - 1);
  byId("next").onclick = () => select(currentStep() + 1);
  byId("filter").oninput = byId("zoom").onchange = window.onresize = drawPlan;
  drawPlan();
}

/** A table of `[label, remark, seconds]` with a bar for each line. */
function showTimes(id, lines) {
  const longest = lines.reduce((most, line) => Math.max(most, line[2]), 1e-9);
  for (const [label, remark, seconds] of lines) {
    const time = seconds < 1 ? `${(seconds * 1000).toFixed(1)} ms` : `${seconds.toFixed(2)} s`;
    const bar = html("div", { style: `width: ${(100 * seconds) / longest}%` });
    byId(id).append(html("tr", {}, [label, remark, time, bar].map((cell) => html("td", {}, [cell]))));
  }
}

function showImprovement() {
  const { costs, bounds, elapsed } = report;
  const x = (seconds) => CHART.left + ((CHART.right - CHART.left) * seconds) / Math.max(elapsed, 1e-9);
  const bound = bounds.length ? `bound ${bounds.at(-1)[1]} (dashed)` : "no bound";
  const caption = `value ${costs.at(-1)[1]} (solid), ${bound}`;
  const drawing = drawStaircases(caption, { curve: costs, "curve bound": bounds }, x, `${elapsed.toPrecision(2)} s`);
  byId("improvement").append(html("figure", {}, [html("figcaption", {}, [caption]), drawing]));
  byId("improvement").hidden = false;
}

/** Horizons take turns, so each is given the share of the search that its counted work has. */
function showEffort() {
  showTimes("stages", Object.entries(statistics.seconds).map(([stage, seconds]) => [stage, "", seconds]));
  const listed = report.horizons.reduce((sum, [, , ticks]) => sum + ticks, 0);
  const tick = (statistics.seconds.searching ?? 0) / Math.max(listed, statistics.ticks, 1);
  const lines = report.horizons.map(([horizon, hasPlan, ticks]) => [
    `horizon ${horizon}`,
    hasPlan ? "sat" : "unsat",
    ticks * tick,
  ]);
  if (statistics.ticks > listed) lines.push(["other searches, open horizons", "", (statistics.ticks - listed) * tick]);
  showTimes("horizons", lines);
  byId("search").hidden = !report.horizons.length;
}

document.title = byId("title").textContent = report.title;
byId("summary").textContent = summary;
const cite = ({ text, location }) => (location ? `${text}  [${location.file}:${location.line}]` : text);
byId("reasons").textContent = explanation.map(cite).join("\n");
byId("explanation").hidden = !explanation.length;
if (report.solved) showPlan();
if (report.costs.length) showImprovement();
showEffort();
