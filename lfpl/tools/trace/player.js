// Plays the recording: the controls, the source and the call stack.
// The user's text is only ever text.

const FRAMES_SHOWN = 40, VARIABLES_SHOWN = 40, STEP_MILLISECONDS = 600, PAGE_STEPS = 10;
const KEYWORDS = "def|type|let|and|in|if|then|else|match|with|not|import|as|when|fn|mut" +
  "|while|for|break|continue|return";
const TOKENS = new RegExp(
  String.raw`(--.*)|("(?:\\.|[^"\\])*")|(?<![\p{L}\d_'])(?:${KEYWORDS})(?![\p{L}\d_'])`, "gu");

const element = (id) => document.getElementById(id);
const recording = JSON.parse(element("recording").textContent);
const lastStep = recording.steps.length - 1;
const heap = new HeapView(element("heap"), recording);
let current = 0, timer = null, litLines = [];

function make(tag, text = "", className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

const prose = (text) => text.split("`").map((part, at) => (at % 2 ? make("code", part) : part));
const numeral = (number) => number.toLocaleString("en");

// Offsets count code points, as Python's do, and not UTF-16 units.
let offset = 0;
const lines = recording.source.split("\n").map((text) => {
  const line = { text, start: offset, end: offset + [...text].length, node: make("div") };
  offset = line.end + 1;
  // Each file numbers its own lines. A blank line and its name come before it.
  if (recording.others.some(({ start }) => start === line.start)) {
    line.node.style.counterSet = "line 0";
    const heading = element("source").lastElementChild;
    heading.className = heading.previousElementSibling.className = "between";
  }
  line.node.append(...coloured(text));
  element("source").append(line.node);
  return line;
});

function* coloured(text) {
  let done = 0;
  for (const token of text.matchAll(TOKENS)) {
    yield text.slice(done, token.index);
    yield make("span", token[0], token[1] ? "comment" : token[2] ? "" : "keyword");
    done = token.index + token[0].length;
  }
  yield text.slice(done);
}

function showSource(spans) {
  for (const { node, text } of litLines) node.replaceChildren(...coloured(text));
  const marks = spans.map(([start, end], at) => ({ start, end, kind: at ? "arm" : "now" }));
  marks.sort((a, b) => a.start - b.start);
  const other = recording.others.findLast(({ start }) => start <= spans[0]?.[0]);
  element("file").textContent = other?.name ?? recording.file;
  const touches = (line) => (mark) => mark.start < line.end && mark.end > line.start;
  litLines = lines.filter((line) => marks.some(touches(line)));
  for (const line of litLines) {
    const characters = [...line.text];
    let done = 0;
    const upTo = (end) =>
      characters.slice(done, (done = Math.max(done, end - line.start))).join("");
    line.node.replaceChildren();
    for (const { start, end, kind } of marks.filter(touches(line))) {
      line.node.append(...coloured(upTo(start)), make("mark", upTo(end), kind));
    }
    line.node.append(...coloured(upTo(line.end)));
  }
  const pane = element("source"), top = litLines[0]?.node.offsetTop ?? pane.scrollTop;
  const bottom = (litLines.at(-1)?.node.offsetTop ?? top) + 40;
  if (top < pane.scrollTop || bottom > pane.scrollTop + pane.clientHeight) {
    pane.scrollTop = top - pane.clientHeight / 3;
  }
}

// The variables in scope at a step, outermost first, without those that are shadowed.
function variablesAt(step) {
  const found = new Map();
  let scope = recording.scopes[step.scope];
  for (; scope && found.size < VARIABLES_SHOWN; scope = recording.scopes[scope.outer]) {
    for (const variable of [...scope.variables].reverse()) {
      if (!found.has(variable.name)) found.set(variable.name, variable);
    }
  }
  return [...found.values()].reverse();
}

// Whether the value that a variable was given has lost a cell since, and whether that does harm.
function fate(variable) {
  const isCell = variable.text.startsWith("◇"), reached = new Set(heap.targets(variable));
  for (const contents of isCell ? [] : reached) {
    for (const slot of contents.slots) heap.targets(slot).forEach((each) => reached.add(each));
  }
  const lost = [...reached].filter((contents) => isGone(contents, current));
  if (!isCell && lost.some((contents) => isHarmed(contents, current))) return "harmed";
  return lost.length ? "gone" : "";
}

function showStack() {
  const rows = [];
  for (let step = recording.steps[current]; step; ) {
    const { name, caller, depth } = recording.activations[step.activation], row = make("li");
    rows.push(row);
    if (rows.length > FRAMES_SHOWN) {
      row.append(`and ${numeral(depth)} more`);
      break;
    }
    row.append(make("b", name));
    for (const each of variablesAt(step)) {
      const text = `${each.name} = ${each.text}`;
      row.append(Object.assign(make("span", text, fate(each)), { title: text }));
    }
    step = recording.steps[caller];
  }
  element("stack").replaceChildren(...rows);
}

function go(number) {
  current = Math.max(0, Math.min(lastStep, number));
  const step = recording.steps[current], caption = element("caption"), atEnd = current === lastStep;
  const harms = recording.harm?.step === current;
  caption.replaceChildren(...prose(step.text));
  if (harms) caption.append(" What it held is still needed.");
  if (atEnd && recording.cut) caption.append(" The trace is cut here.");
  caption.className = harms || (atEnd && recording.failed && !recording.cut) ? "bad" : "";
  element("slider").value = current;
  element("counter").textContent = `step ${numeral(current)} of ${numeral(lastStep)}`;
  for (const id of ["first", "back"]) element(id).setAttribute("aria-disabled", current === 0);
  for (const id of ["next", "last"]) element(id).setAttribute("aria-disabled", atEnd);
  showSource(step.spans);
  showStack();
  const labels = step.result ? [{ name: "result", ...step.result }] : variablesAt(step);
  const { used, free } = heap.show(current, labels);
  element("census").textContent = `${used} cell${used === 1 ? "" : "s"} in use, ${free} free`;
}

function pause() {
  clearInterval(timer);
  timer = null;
  element("play").textContent = "Play";
}

function playOrPause() {
  if (timer !== null) return pause();
  if (current === lastStep) go(0);
  element("play").textContent = "Pause";
  timer = setInterval(() => {
    go(current + 1);
    if (current === lastStep || current === recording.harm?.step) pause();
  }, STEP_MILLISECONDS);
}

function jump(number) {
  pause();
  go(number);
}

function showHeader() {
  document.title = `${recording.call} · lfpl trace`;
  element("call").textContent = element("call").title = recording.call;
  element("counter").style.minWidth = `${2 * numeral(lastStep).length + 7}ch`;
  element("slider").max = lastStep;
  const results = [];
  if (recording.expected !== null) results.push(["should give", recording.expected, "good"]);
  if (recording.outcome !== null) {
    const { expected, failed, differs } = recording;
    const label = expected !== null ? "in place gives" : failed ? "fails with" : "gives";
    results.push([label, recording.outcome, differs || failed ? "bad" : "good"]);
  }
  for (const [label, value, kind] of results) {
    const pair = element("results").appendChild(make("div"));
    pair.append(make("dt", label), Object.assign(make("dd", value, kind), { title: value }));
  }
  if (recording.harm) {
    const notice = element("notices").appendChild(make("p", "", "notice bad"));
    notice.append(...prose(recording.harm.text));
    if (recording.harm.step <= lastStep) {
      const button = notice.appendChild(make("button", "Show that step"));
      Object.assign(button, { id: "harm", onclick: () => jump(recording.harm.step) });
    }
  } else {
    document.querySelector("#legend .harmed").remove();
  }
  for (const text of recording.notices) {
    element("notices").appendChild(make("p", "", "notice")).append(...prose(text));
  }
}

function listen() {
  const keys = {
    Home: (element("first").onclick = () => jump(0)),
    ArrowLeft: (element("back").onclick = () => jump(current - 1)),
    ArrowRight: (element("next").onclick = () => jump(current + 1)),
    End: (element("last").onclick = () => jump(lastStep)),
    " ": (element("play").onclick = playOrPause),
    PageUp: () => jump(current - PAGE_STEPS),
    PageDown: () => jump(current + PAGE_STEPS),
  };
  element("slider").oninput = (event) => jump(Number(event.target.value));
  addEventListener("keydown", (event) => {
    // Space on a button presses that button.
    const taken = event.key === " " && event.target instanceof HTMLButtonElement;
    if (taken || event.altKey || event.ctrlKey || event.metaKey || !(event.key in keys)) return;
    event.preventDefault();
    keys[event.key]();
  });
  addEventListener("hashchange", () => jump(linkedStep()));
}

const linkedStep = () => Number(location.hash.match(/^#(\d+)$/)?.[1] ?? 0);

showHeader();
listen();
go(linkedStep());
