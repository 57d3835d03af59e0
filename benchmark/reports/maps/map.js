// Lets each map of the page be moved, searched and pointed at. It is drawn without this.
const MOST_TEXTS = 200, MOST_ZOOM = 2000, TILE = 256, DRAG_PIXELS = 4;
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().trim();
const overlap = (a, b) => [0, 1].every((k) => a[k] < b[k] + b[k + 2] && b[k] < a[k] + a[k + 2]);
const isShown = (mark) => !mark.closest("[display=none]");

class NetworkMap {
  constructor(root) {
    this.one = (selector) => root.querySelector(selector);
    this.all = (selector) => [...root.querySelectorAll(selector)];
    Object.assign(this, JSON.parse(root.dataset.view), { svg: this.one("svg"), tip: this.one(".tip") });
    const { width, height } = this.svg.viewBox.baseVal;
    this.size = [width, height];
    this.svg.style.aspectRatio = `${width} / ${height}`;
    this.places = new Map(this.all("g[transform]").map((pin) => {
      const { e, f } = pin.transform.baseVal[0].matrix;
      return [pin, [e, f]];
    }));
    this.texts = [...this.all(".label.strong"), ...this.all(".number"), ...this.all(".label:not(.strong)")];
    this.one(".tools").hidden = this.one(".bar").hidden = false;
    this.fit();
    this.listenToTools();
    this.listenToPointers();
    new ResizeObserver(() => (this.zoom === 1 ? this.fit() : this.draw())).observe(this.svg);
  }

  // The view is its centre, in the map's units, and how many of those a pixel is.
  get pixels() { return [this.svg.clientWidth || this.size[0], this.svg.clientHeight || this.size[1]]; }
  get step() { return this.whole / this.zoom; }
  onScreen(place) { return place.map((x, k) => (x - this.centre[k]) / this.step + this.pixels[k] / 2); }
  boxOf(pin) {
    const [left, top, width, height] = pin.dataset.box.split(" ").map(Number);
    const [x, y] = this.onScreen(this.places.get(pin));
    return [x + left, y + top, width, height];
  }

  fit() {
    const pixels = this.pixels, labels = this.all(".label.strong");
    const isCut = (box) => [0, 1].some((k) => box[k] < 0 || box[k] + box[k + 2] > pixels[k]);
    Object.assign(this, { zoom: 1, centre: this.size.map((side) => side / 2) });
    this.whole = Math.max(...this.size.map((side, k) => side / pixels[k]));
    for (let tries = 0; tries < 6 && labels.some((pin) => isCut(this.boxOf(pin))); tries++) this.whole *= 1.05;
    this.draw();
  }

  zoomBy(factor, at = this.pixels.map((side) => side / 2)) {
    const before = this.step;
    this.zoom = Math.min(MOST_ZOOM, Math.max(0.25, this.zoom * factor));
    this.moveBy(at.map((x, k) => (x - this.pixels[k] / 2) * (1 - before / this.step)));
  }

  moveBy(pixels) {
    this.centre = this.centre.map((x, k) => x - pixels[k] * this.step);
    this.tip.hidden = true;
    this.draw();
  }

  draw() {
    const sides = this.pixels.map((side) => side * this.step), step = this.step;
    const view = [...this.centre.map((x, k) => x - sides[k] / 2), ...sides];
    this.hideCrowded();
    this.svg.setAttribute("viewBox", view.join(" "));
    this.svg.classList.toggle("free", this.alone || this.zoom > 1);
    if (step !== this.drawnStep) {
      for (const [pin, [x, y]] of this.places) pin.setAttribute("transform", `translate(${x} ${y}) scale(${step})`);
    }
    this.drawnStep = step;
    const bar = this.one(".bar"), length = Number((this.bar * step * this.unit[0]).toPrecision(2));
    bar.textContent = length.toLocaleString("en", { maximumSignificantDigits: 2 }) + this.unit[1];
    // As a share of the map, so that it is true on paper too.
    bar.style.width = `${(100 * length) / this.unit[0] / sides[0]}%`;
    this.drawStreets(view);
  }

  hideCrowded() {
    const taken = [], screen = [0, 0, ...this.pixels], boxes = this.texts.map((pin) => this.boxOf(pin));
    this.texts.forEach((pin, k) => {
      const fits = taken.length < MOST_TEXTS && isShown(pin) && overlap(boxes[k], screen)
        && !taken.some((other) => overlap(boxes[k], other));
      pin.classList.toggle("crowded", !fits);
      if (fits) taken.push(boxes[k]);
    });
  }

  drawStreets(view) {
    const layer = this.one(".streets"), wanted = this.one("[type=checkbox]").checked ? this.tilesIn(view) : [];
    const kept = new Map([...layer.children].map((tile) => [tile.dataset.key, tile]));
    layer.replaceChildren(...wanted.map((attributes) => {
      const tile = kept.get(attributes["data-key"]) ?? document.createElementNS(this.svg.namespaceURI, "image");
      if (!tile.dataset.key) for (const pair of Object.entries(attributes)) tile.setAttribute(...pair);
      return tile;
    }));
    Object.assign(this.one(".credit"), { hidden: !wanted.length, textContent: this.streets?.credit });
  }

  tilesIn(view) {
    const z = Math.max(0, Math.min(18, Math.round(Math.log2(this.scale / this.step / TILE))));
    const count = 2 ** z, side = this.scale / count, tiles = [];
    const index = (k, x) => Math.floor(this.corner[k] * count + x / side);
    for (let column = index(0, view[0]); column <= index(0, view[0] + view[2]); column++) {
      for (let y = Math.max(0, index(1, view[1])); y <= Math.min(count - 1, index(1, view[1] + view[3])); y++) {
        const values = { z, y, x: ((column % count) + count) % count, s: "a" };
        tiles.push({
          "data-key": [z, column, y].join(), width: side, height: side,
          href: this.streets.address.replace(/\{([zxys])\}/g, (_, key) => values[key]),
          x: column * side - this.corner[0] * this.scale, y: y * side - this.corner[1] * this.scale,
        });
      }
    }
    return tiles;
  }

  // A route stands out with all its trips and stops.
  pointAt(mark, at) {
    const route = mark?.dataset.route;
    for (const old of this.all(".picked")) old.classList.remove("picked");
    for (const own of route ? this.all(`[data-route="${route}"]`) : []) own.classList.add("picked");
    this.svg.classList.toggle("picking", Boolean(route));
    this.say(mark?.getAttribute("aria-label"), at);
  }

  say(text, at) {
    Object.assign(this.tip, { textContent: text, hidden: !text });
    const sides = [this.tip.offsetWidth, this.tip.offsetHeight];
    const place = (k) => (at[k] + 12 + sides[k] > this.pixels[k] ? at[k] - 12 - sides[k] : at[k] + 12);
    if (text) Object.assign(this.tip.style, { left: `${Math.max(0, place(0))}px`, top: `${Math.max(0, place(1))}px` });
  }

  // By name or id. An exact match comes first, and Enter goes on to the next.
  find(text, turn) {
    this.one(".found")?.classList.remove("found");
    const wanted = folded(text), byTitle = new Map();
    for (const pin of wanted ? this.all("[data-name]").filter(isShown) : []) {
      const title = pin.getAttribute("aria-label").split("\n")[0];
      if (folded(title).includes(wanted)) byTitle.set(title, pin);
    }
    const isExact = (pin) => folded(pin.dataset.name) === wanted;
    const matches = [...byTitle.values()].sort((a, b) => isExact(b) - isExact(a));
    const pin = matches[turn % matches.length];
    if (!pin) return this.pointAt(null), this.say(wanted && "Nothing has that name.", [0, 0]);
    Object.assign(this, { centre: this.places.get(pin), zoom: Math.max(this.zoom, 3) });
    this.draw();
    pin.classList.add("found");
    this.pointAt(pin, this.onScreen(this.centre));
    if (matches.length > 1) this.tip.append(`\n(${(turn % matches.length) + 1} of ${matches.length}; Enter shows the next)`);
  }

  listenToTools() {
    const search = this.one("[type=search]"), box = this.one("[type=checkbox]");
    let turn = 0;
    search.addEventListener("input", () => this.find(search.value, (turn = 0)));
    search.addEventListener("keydown", ({ key }) => key === "Enter" && this.find(search.value, ++turn));
    for (const button of this.all("[data-zoom]")) {
      const factor = Number(button.dataset.zoom);
      button.addEventListener("click", () => (this.pointAt(null), factor ? this.zoomBy(factor) : this.fit()));
    }
    this.one("select")?.addEventListener("change", ({ target }) => {
      for (const layer of this.all("[data-day]")) {
        layer.setAttribute("display", Number(layer.dataset.day) === target.selectedIndex ? "inline" : "none");
      }
      this.one(".day").textContent = target.value;
      this.draw();
      this.find(search.value, turn);
    });
    box.parentNode.hidden = !this.streets || (this.streets.served && !location.protocol.startsWith("http"));
    box.checked = !box.parentNode.hidden && this.streets.on;
    box.addEventListener("change", () => this.draw());
  }

  listenToPointers() {
    const { svg } = this, down = new Map();
    const at = (event) => [event.clientX - svg.getBoundingClientRect().x, event.clientY - svg.getBoundingClientRect().y];
    const point = (event) => this.pointAt(event.target.closest("svg [aria-label]"), at(event));
    const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
    svg.addEventListener("pointerdown", (event) => (down.set(event.pointerId, at(event)), point(event)));
    svg.addEventListener("pointermove", (event) => {
      const before = down.get(event.pointerId), now = at(event);
      if (!before) return point(event);
      if (!svg.hasPointerCapture(event.pointerId) && apart(before, now) < DRAG_PIXELS) return;
      svg.setPointerCapture(event.pointerId);
      down.set(event.pointerId, now);
      const other = [...down.values()].find((place) => place !== now);
      if (other) this.zoomBy(apart(now, other) / (apart(before, other) || 1), other);
      else this.moveBy([now[0] - before[0], now[1] - before[1]]);
    });
    for (const end of ["pointerup", "pointercancel"]) addEventListener(end, (event) => down.delete(event.pointerId));
    svg.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && this.pointAt(null));
    svg.addEventListener("dblclick", (event) => this.zoomBy(2, at(event)));
    svg.addEventListener("wheel", (event) => {
      // Within a longer page the wheel scrolls, until the map is clicked.
      if (!(this.alone || event.ctrlKey || document.activeElement === svg)) return;
      event.preventDefault();
      this.zoomBy(2 ** (-event.deltaY / (event.deltaMode ? 10 : 300)), at(event));
    }, { passive: false });
    svg.addEventListener("keydown", (event) => {
      const move = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
      if (move) event.preventDefault(), this.moveBy(move);
    });
  }
}

for (const root of document.querySelectorAll(".map")) new NetworkMap(root);
