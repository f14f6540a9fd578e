// The history's controls: which block and period, the months' files that they need, and the download.
"use strict";

(() => {
  const { data, byId, charts, element, load, loadScript, updater } = almwatch;
  const MOST_EVENTS = 200;
  const ZOOMABLE = ["breakage", "measure", "heat", "drift", "values", "duration", "rates"];
  const months = Object.keys(data.months).sort();
  const [from, to, scope] = ["from", "to", "scope"].map(byId);
  const periodButtons = [...document.querySelectorAll("[data-months]")];
  let view, measures, chosenButton, listening;

  /** Several months' columns end to end, on the dates kept. A number stands for a column with one value throughout. */
  function joined(files, pick, kept) {
    const names = new Set(files.flatMap((file) => Object.keys(pick(file))));
    const whole = (file, stored = null) => (Array.isArray(stored) ? stored : file.dates.map(() => stored));
    const column = (name) => files.flatMap((file) => whole(file, pick(file)[name])).filter((_, i) => kept[i]);
    return Object.fromEntries([...names].map((name) => [name, column(name)]));
  }

  const inPeriod = (date) => date >= from.value && (!to.value || date <= to.value);

  async function readView() {
    const wanted = months.filter((month) => inPeriod(`${month}-01`) || month === from.value.slice(0, 7));
    const loading = wanted.map((month) => load(month, data.months[month]));
    const [, ...files] = await Promise.all([loadScript("scripts/plotly.min.js"), ...loading]);
    const dates = files.flatMap((file) => file.dates);
    const kept = dates.map(inPeriod);
    const columns = joined(files, (file) => (scope.value === "total" ? file.total : file.blocks[scope.value]), kept);
    return {
      dates: dates.filter(inPeriod),
      columns,
      column: (name) => columns[name] ?? dates.filter(inPeriod).map(() => null),
      rates: joined(files, (file) => file.rates, kept),
      events: files.flatMap((file) => file.events),
    };
  }

  async function fill(loaded) {
    view = loaded;
    listEvents();
    byId("history").querySelector(".pairs").hidden = byId("download").hidden = !view.dates.length;
    if (!view.dates.length) return;
    offerMeasures();
    const { breakage, drift, lastDv01s, values, duration, curves, keyRates } = charts;
    for (const step of [breakage, drawMeasure, drawHeatMap, drift, lastDv01s, values, duration, curves, keyRates]) {
      if (view !== loaded) return;
      await step(view);
      await new Promise((resume) => setTimeout(resume)); // so that keys and clicks are answered between charts
    }
    if (!listening) ZOOMABLE.forEach(listen);
    listening = true;
  }

  const drawMeasure = () => charts.againstLimit("measure", view, measures[byId("measure-choice").selectedIndex]);
  const drawHeatMap = () => charts.heatMap(view, byId("heat-choice").value);

  function offerMeasures() {
    const byTenor = (measure) =>
      charts
        .tenorsOf(view.columns, measure.column)
        .map((tenor) => ({ ...measure, column: `${measure.column}_${tenor}`, label: `${measure.label}, ${tenor}` }));
    measures = data.measures
      .flatMap((measure) => [measure, ...byTenor(measure)])
      .filter(({ column }) => column in view.columns || column === "duration_gap");
    const [choice, was] = [byId("measure-choice"), byId("measure-choice").value];
    const option = ({ column, label, unit, suffix }) =>
      element("option", { value: column, selected: column === was }, `${label} (${unit || suffix})`);
    choice.replaceChildren(...measures.map(option));
    const limited = Object.keys(view.columns).some((name) => name.endsWith("_breach"));
    const unlimited = scope.value === "total" ? "After netting the blocks:" : "With no limit set:";
    byId("measure-title").textContent = limited ? "Against its limit:" : unlimited;
  }

  function listEvents() {
    const events = view.events
      .map((event) => ({ ...event, dates: event.dates.filter(inPeriod) }))
      .filter((event) => event.dates.length && ["total", String(event.block)].includes(scope.value))
      .sort((a, b) => b.dates.at(-1).localeCompare(a.dates.at(-1)));
    const counts = [...new Set(events.map((event) => event.kind))].sort().map((kind) => {
      const days = new Set(events.filter((event) => event.kind === kind).flatMap((event) => event.dates)).size;
      return `${kind.toLowerCase()} on ${days} ${days > 1 ? "days" : "day"}`;
    });
    const cut = events.length > MOST_EVENTS ? ` (the latest ${MOST_EVENTS} entries are listed)` : "";
    const none = view.dates.length ? "no gaps, restatements or provisional figures" : "no business day has been run";
    byId("events").querySelector("summary").textContent = `In this period: ${counts.join("; ") || none}${cut}`;
    const row = ({ dates, block, kind, cause }) => {
      const span = dates.length > 1 ? `${dates.length} from ${dates[0]} to ${dates.at(-1)}` : dates[0];
      const cells = [span, data.blocks[block].name, kind].map((text) => element("td", {}, text));
      return element("tr", {}, ...cells, element("td", { className: "long" }, cause));
    };
    byId("events").querySelector("tbody").replaceChildren(...events.slice(0, MOST_EVENTS).map(row));
  }

  const update = updater(byId("history"), readView, fill);

  function showPeriod(first, last, button) {
    [from.value, to.value] = [first, last];
    periodButtons.forEach((each) => each.setAttribute("aria-pressed", each === button));
    update();
  }

  /** Whole calendar months, up to the latest day. */
  function choose(button) {
    chosenButton = button;
    const first = new Date(`${data.date.slice(0, 7)}-01`);
    first.setUTCMonth(first.getUTCMonth() + 1 - button.dataset.months);
    const start = first.toISOString().slice(0, 10);
    showPeriod(Number(button.dataset.months) && start > from.min ? start : from.min, to.max, button);
  }

  /** The heat map reports places among the dates, and the other charts report times. */
  function listen(id) {
    byId(id).on("plotly_doubleclick", () => choose(chosenButton));
    byId(id).on("plotly_relayout", ({ "xaxis.range[0]": low, "xaxis.range[1]": high }) => {
      if (low === undefined) return;
      const place = (date, i) => (id === "heat" ? i : date);
      const inside = view.dates.filter((date, i) => place(date, i) >= low && place(date, i) <= high);
      if (inside.length) showPeriod(inside[0], inside.at(-1));
      else update();
    });
  }

  /** Dates and numbers only, so that no cell can be taken for a formula. */
  function download() {
    const columns = { date: view.dates, ...view.columns, ...view.rates };
    const rows = view.dates.map((_, i) => Object.values(columns).map((values) => values[i]));
    const lines = [Object.keys(columns), ...rows].map((cells) => `${cells.join(",")}\r\n`);
    const href = URL.createObjectURL(new Blob(lines, { type: "text/csv" }));
    const name = scope.value === "total" ? "total" : `block-${data.blocks[scope.value].file}`;
    element("a", { href, download: `${name}-${view.dates[0]}-to-${view.dates.at(-1)}.csv` }).click();
  }

  from.min = to.min = `${months[0]}-01`;
  from.max = to.max = data.date;
  from.onchange = to.onchange = ({ target }) => {
    if (target.value && target.validity.valid) showPeriod(from.value, to.value);
  };
  scope.onchange = update;
  byId("measure-choice").onchange = drawMeasure;
  byId("heat-choice").onchange = drawHeatMap;
  byId("download").onclick = download;
  periodButtons.forEach((button) => (button.onclick = () => choose(button)));
  choose(periodButtons[1]);
})();
