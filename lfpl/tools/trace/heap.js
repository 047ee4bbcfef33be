// Draws the heap as it is at one step. A cell has the same place and size at every step.

const CHARACTER = 7.9, TITLE = 22, SLOT = 24, HEIGHT = TITLE + SLOT;
const GAP = 30, ROW = HEIGHT + 44, MARGIN = 34;
const LONGEST_TEXT = 20, SMALLEST_SCALE = 0.55, LARGEST_SCALE = 1.35;

function draw(parent, tag, attributes = {}, text = "") {
  const node = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return parent.appendChild(node);
}

const classes = (flags) => Object.keys(flags).filter((name) => flags[name]).join(" ");
const clipped = (text) =>
  text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT - 1)}…` : text;
const isPointer = (slot) => slot.links.length === 1 && /^[#◇]\d+$/.test(slot.text);
const slotWidth = (slot) =>
  12 + CHARACTER * Math.max(3, isPointer(slot) ? 0 : clipped(slot.text).length);
const total = (numbers) => numbers.reduce((sum, each) => sum + each, 0);
const isGone = (contents, step) => contents.until !== null && contents.until <= step;
const isHarmed = (contents, step) => contents.misread !== null && isGone(contents, step);
const isSpare = (contents, step) =>
  contents.kind === "value" && contents.until !== null && contents.misread === null &&
  contents.lastRead <= step && contents.lastRead > contents.since;

class HeapView {
  constructor(svg, recording) {
    Object.assign(this, { svg, recording, width: 76 });
    for (const { name, address, slots } of recording.contents) {
      const title = 22 + CHARACTER * `${clipped(name)}#${address}`.length;
      this.width = Math.max(this.width, title, total(slots.map(slotWidth)));
    }
    const corners = Object.keys(recording.places).map((address) => this.corner(address));
    this.extent = [
      Math.max(200, ...corners.map(({ x }) => x + this.width + MARGIN)),
      Math.max(60, ...corners.map(({ y }) => y + HEIGHT + MARGIN)),
    ];
    svg.setAttribute("viewBox", `0 0 ${this.extent.join(" ")}`);
    new ResizeObserver(() => this.fit()).observe(svg.parentNode, { box: "border-box" });
    this.fit();
  }

  fit() {
    const { offsetWidth, offsetHeight } = this.svg.parentNode, [width, height] = this.extent;
    const fitting = Math.min((offsetWidth - 18) / width, (offsetHeight - 18) / height);
    const scale = Math.max(SMALLEST_SCALE, Math.min(LARGEST_SCALE, fitting));
    this.svg.setAttribute("width", width * scale);
    this.svg.setAttribute("height", height * scale);
  }

  corner(address) {
    const [column, row] = this.recording.places[address];
    return { x: MARGIN + column * (this.width + GAP), y: MARGIN + row * ROW };
  }

  // Each address's contents at a step, what they replaced, and whether that did harm.
  cellsAt(step) {
    const cells = new Map();
    for (const now of this.recording.contents) {
      if (now.since > step) break;
      const old = cells.get(now.address);
      const harmed = old && (old.harmed || isHarmed(old.now, step));
      cells.set(now.address, { now, before: old?.now, harmed, holders: 0 });
    }
    for (const { now } of cells.values()) {
      if (isSpare(now, step)) continue;
      for (const target of now.slots.flatMap((slot) => this.targets(slot))) {
        if (!isGone(target, step)) cells.get(target.address).holders += 1;
      }
    }
    return cells;
  }

  targets(value) {
    return value.links.map((link) => this.recording.contents[link]);
  }

  // Labels the cells that `variables` hold, and gives the number of cells of each kind.
  show(step, variables) {
    const { svg } = this, cells = this.cellsAt(step);
    svg.replaceChildren();
    const hatch = { id: "hatch", width: 7, height: 7, patternUnits: "userSpaceOnUse" };
    const pattern = draw(svg, "pattern", { ...hatch, patternTransform: "rotate(45)" });
    draw(pattern, "path", { d: "M1 0V7" });
    [this.boxes, this.arrows, this.tags] = [0, 1, 2].map(() => draw(svg, "g"));
    for (const cell of cells.values()) this.drawCell(cell, step);
    this.drawTags(variables, step);
    if (!cells.size) {
      draw(svg, "text", { x: "50%", y: "50%", opacity: 0.6 }, "no cells");
    }
    svg.querySelector(".written")?.scrollIntoView({ block: "nearest", inline: "nearest" });
    const count = (isFree) =>
      total([...cells.values()].map(({ now }) => ((now.kind === "free") === isFree) * now.cells));
    return { used: count(false), free: count(true) };
  }

  drawCell({ now, before, harmed, holders }, step) {
    const { x, y } = this.corner(now.address), { width } = this;
    const written = step > 0 && now.since === step, spare = isSpare(now, step);
    const group = draw(this.boxes, "g", {
      class: classes({ cell: true, [now.kind]: true, spare, shared: holders > 1, written, harmed }),
      transform: `translate(${x} ${y})`,
      "data-address": now.address,
    });
    draw(group, "rect", { class: "box", width, height: HEIGHT, rx: 3 });
    const name = { value: clipped(now.name), new: "◇", free: "free" }[now.kind];
    draw(group, "text", { class: "name", x: 7, y: TITLE / 2 + 1 }, name);
    draw(group, "text", { class: "address", x: width - 6, y: TITLE / 2 + 1 }, `#${now.address}`);

    const stretch = width / total(now.slots.map(slotWidth));
    let left = 0;
    now.slots.forEach((slot, position) => {
      const size = slotWidth(slot) * stretch, middle = { x: left + size / 2, y: TITLE + SLOT / 2 };
      const changed = written && before?.slots[position]?.text !== slot.text;
      const field = draw(group, "g", { class: classes({ slot: true, changed }) });
      draw(field, "title", {}, slot.text);
      draw(field, "rect", { x: left, y: TITLE, width: size, height: SLOT });
      if (isPointer(slot)) draw(field, "circle", { cx: middle.x, cy: middle.y, r: 3.5 });
      else draw(field, "text", middle, clipped(slot.text));
      for (const target of this.targets(slot)) {
        const from = { x: x + middle.x, y: y + (isPointer(slot) ? middle.y : HEIGHT) };
        const isLast = position === now.slots.length - 1;
        const route = this.route(from, isLast, { x, y }, this.corner(target.address));
        // A pointer to contents that have gone, and that nothing follows, is only litter.
        const harmed = isHarmed(target, step);
        const litter = isGone(target, step) && !slot.text.includes("◇");
        this.drawArrow(route, classes({ arrow: true, spare: spare || litter, changed, harmed }));
      }
      left += size;
    });
    draw(group, "rect", { class: "outline", width, height: HEIGHT, rx: 3 });
  }

  // The points of a path of cubic curves, from a slot of the cell `own` to the cell `to`.
  route(from, isLast, own, to) {
    const { width } = this, across = to.x - own.x, down = to.y - own.y, bottom = own.y + HEIGHT;
    const start = [from.x, from.y], middle = to.x + width / 2;
    if (down === 0 && isLast && across > 0 && across < width + GAP + 1) {
      return [start, start, [to.x - 10, from.y], [to.x, from.y]];
    }
    if (down === 0) {
      // Under the row, and deeper the further it goes, so that arcs nest.
      const depth = bottom + 24 + Math.min(26, Math.abs(across) / 14);
      const x = to.x + width * (across > 0 ? 0.2 : 0.4);
      return [start, [from.x, depth], [x, depth], [x, bottom]];
    }
    if (Math.abs(down) > ROW && Math.abs(across) < width) {
      // Round the side of the cells between.
      const side = from.x < own.x + width / 2 ? -1 : 1;
      const x = middle + (side * width) / 2, y = to.y + TITLE / 2, bow = x + side * (MARGIN + 12);
      return [start, [bow, from.y], [bow, y - Math.sign(down) * 30], [x, y]];
    }
    const x = middle + Math.max(-0.3, Math.min(0.3, (from.x - middle) / width)) * width;
    // Along the lane between two rows. A last slot goes up by the gap beside its cell.
    const y = down < 0 ? to.y + HEIGHT : to.y, lane = y + (down < 0 ? 22 : -27);
    const bend = down < 0 && isLast ? own.x + width + GAP / 2 : from.x;
    const out = bend === from.x ? [] : [[bend, from.y], [bend, from.y], [bend, from.y - 12]];
    const turn = Math.max(-20, Math.min(20, (x - bend) / 2));
    return [
      start, ...out, [bend, lane], [bend, lane], [bend + turn, lane],
      [bend + turn, lane], [x - turn, lane], [x - turn, lane],
      [x, lane], [x, lane], [x, y],
    ];
  }

  drawArrow([start, ...points], kind) {
    const [[fromX, fromY], [x, y]] = points.slice(-2);
    const group = draw(this.arrows, "g", { class: kind });
    const angle = (Math.atan2(y - fromY, x - fromX) * 180) / Math.PI;
    draw(group, "path", { d: `M${start} C${points.join(" ")}` });
    const transform = `translate(${x} ${y}) rotate(${angle})`;
    draw(group, "path", { class: "head", d: "M1 0L-9 -4.5V4.5z", transform });
  }

  drawTags(variables, step) {
    const taken = new Map();
    for (const variable of variables) {
      for (const target of new Set(this.targets(variable))) {
        const harmed = isHarmed(target, step) && !variable.text.startsWith("◇");
        if (isGone(target, step) && !harmed) continue;
        const { x, y } = this.corner(target.address), left = x + (taken.get(target.address) ?? 0);
        const name = clipped(variable.name), width = 10 + 6.7 * name.length;
        taken.set(target.address, left - x + width + 3);
        const group = draw(this.tags, "g", { class: classes({ tag: true, harmed }) });
        draw(group, "rect", { x: left, y: y - 18, width, height: 15, rx: 7 });
        draw(group, "text", { x: left + width / 2, y: y - 10.5 }, name);
      }
    }
  }
}
