// The charts of a period's figures. No text of the user's reaches Plotly, which would read it as markup.
"use strict";

almwatch.charts = (() => {
  const { data, byId, valuation } = almwatch;
  const [INK, MUTED, GRID, WASH] = ["#1c2733", "#5b6875", "#e3e7eb", "#f4f6f8"];
  const [BLUE, PALE_BLUE, ORANGE] = ["#1f5c99", "#8fa9c4", "#c96a00"];
  const [GREEN, RED, PURPLE] = ["#2b7a4b", "#b3261e", "#6b4fa0"];
  const LEVELS = [
    { level: "warning", name: "Warning", color: ORANGE, dash: "dot" },
    { level: "breach", name: "Breach", color: RED, dash: "dash" },
  ];
  const CONFIG = { displayModeBar: false, responsive: true, doubleClick: false, showTips: false };
  const MOST_MARKED_DAYS = 32;
  const MOST_BARS = 300;
  const NARROWEST_LABELLED_CELL = 46;
  const DAY_MS = 864e5;

  // Units: a figure is drawn times `scale`, and a hover gives it with this many decimals.
  const MONEY = { scale: 1 / data.money.multiple, decimals: data.money.multiple > 1 ? 1 : 0 };
  const YEARS = { scale: 1, decimals: 2 };
  const PERCENT = { scale: 100, decimals: 3 };
  const scaled = (values, { scale }) => values.map((value) => (value === null ? null : value * scale));
  const format = ({ decimals }) => `,.${decimals}f`;
  const years = (tenor) => parseFloat(tenor) / { d: 365, w: 52, m: 12, y: 1 }[tenor.at(-1)];

  /** The tenors at which there is a column with this prefix, shortest first. */
  function tenorsOf(columns, prefix) {
    const found = Object.keys(columns).map((name) => name.match(`^${prefix}_([\\d.]+[dwmy])$`)?.[1]);
    return found.filter(Boolean).sort((a, b) => years(a) - years(b));
  }

  function draw(id, traces, xaxis, yaxis, more) {
    const axis = { gridcolor: GRID, linecolor: MUTED, zerolinecolor: MUTED, automargin: true, fixedrange: true };
    const layout = {
      font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: MUTED },
      margin: { l: 48, r: 16, t: 26, b: 28 },
      dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom", // a finger's drag scrolls the page
      hovermode: "x unified",
      hoverlabel: { bgcolor: "#fff", bordercolor: GRID, font: { color: INK }, namelength: -1 },
      showlegend: traces.length > 1,
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemclick: false, itemdoubleclick: false },
      xaxis: { ...axis, showgrid: false, showline: true, zeroline: false, ...xaxis },
      yaxis: { ...axis, tickformat: ",~f", ticklabelstandoff: 4, ...yaxis },
      ...more,
    };
    return Plotly.react(byId(id), traces, layout, { ...CONFIG, showAxisDragHandles: false });
  }

  function dateAxis({ dates }) {
    const [first, last] = [dates[0], dates.at(-1)].map(Date.parse);
    const range = [first - DAY_MS / 2, last + DAY_MS / 2].map((time) => new Date(time).toISOString().slice(0, 16));
    const days = (last - first) / DAY_MS;
    const tickformat = days < 200 ? "%-d %b" : days < 2200 ? "%b %Y" : "%Y";
    const spacing = days < 6 ? { dtick: DAY_MS } : { nticks: 6 };
    return { type: "date", range, fixedrange: false, hoverformat: "%a %Y-%m-%d", tickformat, ...spacing };
  }

  function line(name, x, values, unit, style) {
    const mode = x.length > MOST_MARKED_DAYS ? "lines" : "lines+markers";
    const look = { mode, line: { width: 1.8, ...style }, marker: { size: 4 } };
    return { name, x, y: scaled(values, unit), yhoverformat: format(unit), ...look };
  }

  function bars(name, x, values, color) {
    return { type: "bar", name, x, y: scaled(values, MONEY), yhoverformat: format(MONEY), marker: { color } };
  }

  /** The line, lifted between months, for a figure that starts again at each opening. */
  function monthly(trace) {
    const opens = (i) => i > 0 && trace.x[i].slice(0, 7) !== trace.x[i - 1].slice(0, 7);
    const lifted = (values) => values.flatMap((value, i) => (opens(i) ? [null, value] : [value]));
    return { ...trace, x: lifted(trace.x), y: lifted(trace.y) };
  }

  function breakage(view) {
    const daily = ["On the day", view.dates, view.column("breakage")];
    const traces = [
      view.dates.length > MOST_BARS ? line(...daily, MONEY, { color: PALE_BLUE, width: 1 }) : bars(...daily, PALE_BLUE),
      monthly(line("Month to date", view.dates, view.column("breakage_mtd"), MONEY, { color: BLUE })),
    ];
    return draw("breakage", traces, dateAxis(view));
  }

  /** With the levels in force on each day. A two-sided limit is drawn on each side that the measure visits. */
  function againstLimit(id, view, measure) {
    const values = view.column(measure.column);
    const sides = measure.twoSided ? [1, -1].filter((side) => values.some((value) => side * value > 0)) : [1];
    const levels = LEVELS.filter(({ level }) => `${measure.column}_${level}` in view.columns);
    const traces = levels.flatMap(({ level, name, color, dash }) =>
      sides.map((side, i) => {
        const signed = scaled(view.column(`${measure.column}_${level}`), { scale: side });
        const trace = line(name, view.dates, signed, measure, { color, dash, width: 1.3, shape: "hv" });
        const mode = view.dates.length > 1 ? "lines" : "markers";
        return { ...trace, mode, showlegend: !i, hoverinfo: i ? "skip" : "all" };
      }),
    );
    traces.unshift(monthly(line(measure.label, view.dates, values, measure, { color: BLUE })));
    return draw(id, traces, dateAxis(view), { rangemode: "tozero", ticksuffix: measure.suffix });
  }

  function drift(view) {
    return againstLimit("drift", view, data.measures.find(({ column }) => column === "hedge_drift"));
  }

  /** Dates are categories here, so that a weekend takes no room and a day with no figures stays blank. */
  function heatMap(view, prefix) {
    const [tenors, width] = [tenorsOf(view.columns, prefix), byId("heat").clientWidth];
    const unit = prefix === "key_rate_gap" ? YEARS : MONEY;
    const labels = { texttemplate: `%{z:${format(unit)}}`, textfont: { size: 10, color: INK } };
    const trace = {
      type: "heatmap",
      x: view.dates,
      y: tenors,
      z: tenors.map((tenor) => scaled(view.column(`${prefix}_${tenor}`), unit)),
      zmid: 0,
      colorscale: [[0, "#4a82ba"], [0.5, WASH], [1, "#d9831f"]],
      colorbar: { thickness: 10, outlinewidth: 0, tickformat: ",~f", xpad: 6, ypad: 0 },
      hoverongaps: false,
      hovertemplate: `%{x}, %{y}: %{z:${format(unit)}}<extra></extra>`,
      ...(width / view.dates.length > NARROWEST_LABELLED_CELL && labels),
    };
    const xaxis = { type: "category", nticks: Math.floor(width / 130) + 1, tickangle: 0, fixedrange: false };
    const yaxis = { type: "category", showgrid: false, tickformat: "", dtick: 1 };
    return draw("heat", [trace], xaxis, yaxis, { hovermode: "closest", margin: { l: 48, r: 16, t: 8, b: 28 } });
  }

  /** The assets' DV01s are not in the data files, because the liabilities' and the gaps give them. */
  function lastDv01s(view) {
    const last = view.column("pvfb").findLastIndex((value) => value !== null);
    const tenors = tenorsOf(view.columns, "dv01").filter((tenor) => view.column(`dv01_${tenor}`)[last] !== null);
    const at = (prefix) => tenors.map((tenor) => view.column(`${prefix}_${tenor}`)[last]);
    const [dv01, perYear] = [at("dv01"), Math.abs(view.column("pvfb")[last]) * valuation.BP];
    const traces = [
      bars("Liabilities", tenors, dv01, BLUE),
      bars("Assets", tenors, at("key_rate_gap").map((gap, k) => dv01[k] - gap * perYear), PALE_BLUE),
      bars("Drift", tenors, at("drift"), ORANGE),
    ];
    const title = { text: view.dates[last], font: { size: 12 }, standoff: 4 };
    return draw("dv01", traces, { type: "category", title });
  }

  function values(view) {
    const traces = [
      line("PVFB", view.dates, view.column("pvfb"), MONEY, { color: BLUE }),
      line("Assets", view.dates, view.column("asset_value"), MONEY, { color: ORANGE, dash: "dot" }),
    ];
    return draw("values", traces, dateAxis(view));
  }

  function duration(view) {
    const trace = line("Duration", view.dates, view.column("duration"), YEARS, { color: BLUE });
    return draw("duration", [trace], dateAxis(view));
  }

  /** The period's last two curves. The third is the month's opening on the latest day, and else the period's first. */
  function curves(view) {
    const tenors = tenorsOf(view.rates, "rate");
    const on = (date, i) => ({ name: date, tenors, rates: tenors.map((tenor) => view.rates[`rate_${tenor}`][i]) });
    const quoted = view.dates.map(on).filter(({ rates }) => rates.some((rate) => rate !== null));
    const day = data.blocks.map((block) => block.latest).find((latest) => latest?.date === view.dates.at(-1));
    const opening = day && { name: `Opening, ${day.openingDate}`, tenors: day.tenors, rates: day.openingRates };
    const shown = new Set([...quoted.slice(-2).reverse(), opening ?? quoted[0]].filter(Boolean));
    const styles = [{ color: BLUE, width: 2.2 }, { color: PALE_BLUE, dash: "dash" }, { color: ORANGE, dash: "dot" }];
    const traces = [...shown].map((curve, i) => ({
      ...line(curve.name, curve.tenors.map(years), curve.rates, PERCENT, styles[i]),
      connectgaps: true,
    }));
    return draw("curves", traces, { ticksuffix: "y", rangemode: "tozero" }, {}, { showlegend: true });
  }

  /** Four of them: of the usual eight, 1y, 5y, 10y and 30y. */
  function keyRates(view) {
    const all = tenorsOf(view.rates, "rate");
    const tenors = new Set([0, 0.5, 0.85, 1].map((share) => all[Math.round(share * (all.length - 1))]).filter(Boolean));
    const styles = [[GREEN, "dot"], [ORANGE, "dash"], [BLUE, "solid"], [PURPLE, "dashdot"]];
    const traces = [...tenors].map((tenor, i) => {
      const [color, dash] = styles[i];
      return line(tenor, view.dates, view.rates[`rate_${tenor}`], PERCENT, { color, dash });
    });
    return draw("rates", traces, dateAxis(view));
  }

  return { againstLimit, breakage, curves, drift, duration, heatMap, keyRates, lastDv01s, tenorsOf, values };
})();
