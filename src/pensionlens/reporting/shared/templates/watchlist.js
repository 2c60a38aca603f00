"use strict";
explorer("watchlist", (root, data) => {
  const ROWS_ON_A_PAGE = 15;
  const [RANK, SCHEME, FLAG] = [0, 1, 3];
  const body = root.querySelector("tbody");
  const search = root.querySelector("input");
  const folded = (text) => text.normalize("NFKC").toLowerCase();
  const scheme = data.columns[SCHEME];
  const everyRow = data.rows.map((_, row) => row);
  const searched = everyRow.map((row) => folded(textAt(scheme.text, row) + " " + textAt(scheme.under, row)));
  const state = { column: RANK, direction: 1, page: 0, rows: everyRow };
  const alignment = (column) => (column === RANK || column > FLAG ? "n" : "");

  const filters = Object.entries(data.filters)
    .filter(([, values]) => values.levels.length > 1)
    .map(([label, values]) => {
      const options = values.levels.map((text, code) => new Option(text || "(not given)", code));
      options.sort((a, b) => a.text.localeCompare(b.text));
      const id = "watchlist-" + label.toLowerCase();
      const select = html("select", { id, autocomplete: "off" }, new Option("All", ""), ...options);
      root.querySelector(".controls").append(html("label", {}, label + " ", select));
      return { select, values };
    });

  const headings = data.columns.map(({ title }, column) => {
    const button = html("button", { type: "button" }, title);
    button.onclick = () => {
      // Figures start from the largest, and words from the first.
      state.direction = column === state.column ? -state.direction : column > FLAG ? -1 : 1;
      state.column = column;
      choose();
    };
    return html("th", { scope: "col", class: alignment(column) }, button);
  });
  root.querySelector("thead tr").append(...headings);

  function choose() {
    const words = folded(search.value).split(/\s+/);
    const wanted = filters.filter(({ select }) => select.value).map((f) => [f.values.codes, +f.select.value]);
    const key = data.columns[state.column].key;
    state.rows = everyRow
      .filter((row) => wanted.every(([codes, code]) => codes[row] === code))
      .filter((row) => words.every((word) => searched[row].includes(word)))
      // Gaps go last whichever way the column runs.
      .sort((a, b) => (key[a] === null) - (key[b] === null) || state.direction * (key[a] - key[b]));
    state.page = 0;
    draw();
  }

  function draw() {
    const first = state.page * ROWS_ON_A_PAGE;
    const shown = state.rows.slice(first, first + ROWS_ON_A_PAGE);
    body.replaceChildren(...shown.map(line));
    headings.forEach((heading) => heading.removeAttribute("aria-sort"));
    headings[state.column].setAttribute("aria-sort", state.direction > 0 ? "ascending" : "descending");

    const ranked = state.rows.filter((row) => data.columns[RANK].key[row] !== null).length;
    const choices = [search.value.trim(), ...filters.map(({ select }) => select.value && select.selectedOptions[0].text)];
    const chosen = choices.filter(Boolean).join(", ");
    root.querySelector("[role=status]").textContent =
      (shown.length
        ? `${count(first + 1)} to ${count(first + shown.length)} of ${count(state.rows.length)} scheme-years, ` +
          `${count(ranked)} of them on the watchlist`
        : "No scheme-year matches") + (chosen && ` (${chosen})`);
    // Not `disabled`, which would take the keyboard's focus away on the last page.
    for (const button of root.querySelectorAll("[data-step]")) {
      button.setAttribute("aria-disabled", !hasPage(state.page + +button.dataset.step));
    }
  }

  function hasPage(page) {
    return page >= 0 && page * ROWS_ON_A_PAGE < state.rows.length;
  }

  function line(row) {
    const cells = data.columns.map(({ text }, column) => html("td", { class: alignment(column) }, textAt(text, row)));
    const opener = html("button", { type: "button", "aria-expanded": false }, textAt(scheme.text, row));
    cells[SCHEME].replaceChildren(opener);
    cells[FLAG].prepend(flagIcon(textAt(data.flags, row)));
    data.columns.forEach(({ under }, column) => under && cells[column].append(html("small", {}, textAt(under, row))));
    const tr = html("tr", {}, ...cells);
    opener.onclick = () => {
      const open = opener.getAttribute("aria-expanded") === "true";
      opener.setAttribute("aria-expanded", !open);
      if (open) tr.nextElementSibling.remove();
      else tr.after(reasons(row));
    };
    return tr;
  }

  function reasons(row) {
    const facts = Object.entries(data.facts)
      .filter(([, values]) => textAt(values, row))
      .map(([label, values]) => html("div", {}, html("dt", {}, label), html("dd", {}, textAt(values, row))));
    const cell = html("td", { colspan: data.columns.length - 1 }, html("p", {}, textAt(data.reasons, row)));
    cell.append(html("dl", {}, ...facts));
    if (yearEndChart.has(data.rows[row])) {
      const button = html("button", { type: "button", class: "on-screen" }, "Show on the chart");
      button.onclick = () => yearEndChart.show(data.rows[row]);
      cell.append(button);
    }
    return html("tr", { class: "continued reasons" }, html("td"), cell);
  }

  for (const button of root.querySelectorAll("[data-step]")) {
    button.onclick = () => {
      if (hasPage(state.page + +button.dataset.step)) state.page += +button.dataset.step;
      draw();
    };
  }
  root.querySelector(".controls").addEventListener("input", choose);
  choose();
});
