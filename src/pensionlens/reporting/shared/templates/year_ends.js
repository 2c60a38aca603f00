"use strict";
explorer("year_ends", (root, data) => {
  const [LEFT, RIGHT, TOP, BOTTOM, WIDTH, HEIGHT] = [56, 985, 12, 392, 1000, 440];
  const REACH = 14; // How near the pointer must come to a point to name it.
  const plot = root.querySelector(".plot svg");
  const tip = root.querySelector(".tip");
  const [yearEnd, marked] = root.querySelectorAll("select");
  const ring = svg("circle", { class: "ring", r: 9 });
  const pointOfRow = new Map(data.rows.map((row, point) => [row, point]));
  const signed = (bp) => (bp > 0 ? "+" : "") + count(bp || 0) + " bp";
  let places = new Map();

  let end = 0;
  for (const view of data.views) [view.start, view.end] = [end, (end += view.points)];
  yearEnd.append(...data.views.map((view, at) => new Option(view.label, at)).reverse());

  function scale([low, high], from, to) {
    return (value) => from + ((Math.min(Math.max(value, low), high) - low) / (high - low)) * (to - from);
  }

  function ticks([low, high], steps) {
    const step = steps.find((size) => (high - low) / size <= 12) || Math.ceil((high - low) / 12);
    const first = Math.ceil(low / step);
    return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, at) => (first + at) * step);
  }

  function axes(view, x, y) {
    return [
      ...ticks(view.x_range, [1, 2, 5]).flatMap((years) => [
        svg("line", { x1: x(years), x2: x(years), y1: TOP, y2: BOTTOM }),
        svg("text", { x: x(years), y: BOTTOM + 18 }, years),
      ]),
      ...ticks(view.y_range, [0.25, 0.5, 1, 2]).flatMap((rate) => [
        svg("line", { x1: LEFT, x2: RIGHT, y1: y(rate), y2: y(rate) }),
        svg("text", { x: LEFT - 20, y: y(rate) + 4 }, rate.toFixed(2)),
      ]),
      svg("text", { x: (LEFT + RIGHT) / 2, y: HEIGHT - 6 }, "Duration (years)"),
      svg("text", { transform: `translate(12 ${(TOP + BOTTOM) / 2}) rotate(-90)` }, "Rate (%)"),
    ];
  }

  function draw() {
    const view = data.views[yearEnd.value];
    const [x, y] = [scale(view.x_range, LEFT, RIGHT), scale(view.y_range, BOTTOM, TOP)];
    const points = Array.from({ length: view.points }, (_, at) => view.start + at);
    places = new Map(points.map((at) => [at, [x(data.duration_years[at]), y(data.discount_rate_pct[at])]]));
    const marks = points.map((at) => {
      const look = LOOKS[textAt(data.flags, at)];
      const transform = `translate(${places.get(at)}) scale(${points.length > 400 ? 4 : 6})`;
      return svg("path", { class: "point", d: look.path, fill: look.colour, transform });
    });
    const curves = [["benchmark", "Benchmark", 0]];
    if (view.median_discretion_pct !== null) {
      curves.push(["middle", "Benchmark plus median discretion", view.median_discretion_pct]);
    }
    const lines = curves.map(([name, , shift]) => {
      const corners = view.curve_years.map((years, at) => [x(years), y(view.curve_pct[at] + shift)]);
      return svg("polyline", { class: name, points: corners.join(" ") });
    });
    plot.replaceChildren(...axes(view, x, y), ...marks, ...lines, ring);
    plot.setAttribute("aria-label", "Rate against duration. " + view.caption);
    root.querySelector("figcaption").textContent = `${view.caption} ${data.caveat}`.trim();
    root.querySelector(".legend").replaceChildren(
      ...Object.keys(LOOKS).map((flag) => html("span", {}, flagIcon(flag), LOOKS[flag].label)),
      ...curves.map(([name, label]) => html("span", {}, html("i", { class: name }), label)),
    );

    // The mark follows its scheme from one year-end to the next.
    const followed = marked.value && data.schemes[marked.value];
    const options = points.map((at) => new Option(`${textAt(data.names, at)} (${signed(data.discretion_bp[at])})`, at));
    marked.replaceChildren(new Option("None (highest discretion first)", ""), ...options);
    marked.value = points.find((at) => data.schemes[at] === followed) ?? "";
    name();
  }

  // Rings and describes a point: the one given, or else the one marked.
  function name(point = marked.value ? +marked.value : undefined) {
    ring.style.display = tip.style.display = point === undefined ? "none" : "";
    if (point === undefined) return;
    const [left, top] = places.get(point);
    const flag = textAt(data.flags, point);
    const peerGap = data.peer_gap_bp[point];
    const lines = [
      `Rate ${data.discount_rate_pct[point].toFixed(2)}%, benchmark ${data.benchmark_rate_pct[point].toFixed(2)}%`,
      `Discretion ${signed(data.discretion_bp[point])}` + (peerGap === null ? "" : `, peer gap ${signed(peerGap)}`),
      `Duration ${data.duration_years[point].toFixed(1)} years, ${textAt(data.sources, point)}`,
    ];
    const beneath = [...places.values()].filter(([x, y]) => x === left && y === top).length - 1;
    if (beneath) lines.push(`${count(beneath)} more at this point: see "Mark a scheme"`);
    tip.replaceChildren(
      html("strong", {}, textAt(data.names, point)),
      html("div", {}, flagIcon(flag), LOOKS[flag].label),
      ...lines.map((text) => html("div", {}, text)),
    );
    filled(ring, { cx: left, cy: top }, []);
    // It opens towards the middle of the chart, so that it is never cut off.
    const across = left > WIDTH / 2 ? "calc(-100% - 14px)" : "14px";
    Object.assign(tip.style, {
      left: (100 * left) / WIDTH + "%",
      top: (100 * top) / HEIGHT + "%",
      transform: `translate(${across}, ${top > HEIGHT / 2 ? "-100%" : "0"})`,
    });
  }

  function nearest(event) {
    const pointer = new DOMPoint(event.clientX, event.clientY).matrixTransform(plot.getScreenCTM().inverse());
    let [found, least] = [undefined, REACH];
    for (const [point, [left, top]] of places) {
      const distance = Math.hypot(left - pointer.x, top - pointer.y);
      if (distance < least) [found, least] = [point, distance];
    }
    return found;
  }

  function mark(point) {
    marked.value = point ?? "";
    name();
  }

  plot.onpointermove = (event) => name(nearest(event));
  plot.onpointerleave = marked.onchange = () => name();
  plot.onclick = (event) => mark(nearest(event));
  yearEnd.onchange = draw;
  yearEndChart.has = (row) => pointOfRow.has(row);
  yearEndChart.show = (row) => {
    const point = pointOfRow.get(row);
    yearEnd.value = data.views.findIndex((view) => point < view.end);
    draw();
    mark(point);
    root.closest("section").scrollIntoView();
    marked.focus({ preventScroll: true });
  };
  yearEnd.value = data.first;
  draw();
});
