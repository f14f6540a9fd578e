// The charts of a period's figures. No text of the user's reaches Plotly, which would read it as markup.
"use strict";

almwatch.charts = (() => {
  const { data, byId } = almwatch;
  const [INK, MUTED, GRID] = ["#1c2733", "#5b6875", "#e3e7eb"];
  const [BLUE, PALE_BLUE, ORANGE, GREEN, RED, PURPLE] = ["#1f5c99", "#8fa9c4", "#c96a00", "#2b7a4b", "#b3261e", "#6b4fa0"];
  const DAY_MS = 864e5;
  const MOST_MARKED_DAYS = 32;
  const MOST_BARS = 300;
  const CONFIG = { displayModeBar: false, responsive: true, doubleClick: false, showTips: false, showAxisDragHandles: false };
  const PER_MONEY = 1 / data.money.multiple;
  const MONEY_DECIMALS = data.money.multiple > 1 ? 2 : 0;
  const YEARS = { d: 1 / 365, w: 1 / 52, m: 1 / 12, y: 1 };
  const years = (tenor) => parseFloat(tenor) * YEARS[tenor.at(-1)];
  const scaled = (values, scale) => values.map((value) => (value === null ? null : value * scale));

  /** The tenors at which there is a column with this prefix, shortest first. */
  function tenorsOf(columns, prefix) {
    const found = Object.keys(columns).map((name) => name.match(`^${prefix}_([\\d.]+[dwmy])$`)?.[1]);
    return found.filter(Boolean).sort((a, b) => years(a) - years(b));
  }

  function draw(id, traces, xaxis, yaxis, more = {}) {
    const axis = { gridcolor: GRID, linecolor: MUTED, zerolinecolor: MUTED, automargin: true, fixedrange: true };
    const layout = {
      font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: MUTED },
      margin: { l: 48, r: 12, t: 26, b: 28 },
      dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom", // a finger's drag scrolls the page
      hovermode: "x unified",
      hoverlabel: { bgcolor: "#fff", bordercolor: GRID, font: { color: INK }, namelength: -1 },
      showlegend: traces.length > 1,
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", itemclick: false, itemdoubleclick: false },
      xaxis: { ...axis, showgrid: false, showline: true, zeroline: false, ...xaxis },
      yaxis: { ...axis, tickformat: ",~f", ticklabelstandoff: 4, ...yaxis },
      ...more,
    };
    return Plotly.react(byId(id), traces, layout, CONFIG);
  }

  function dateAxis({ dates }) {
    const [first, last] = [dates[0], dates.at(-1)].map(Date.parse);
    const range = [first - DAY_MS / 2, last + DAY_MS / 2].map((time) => new Date(time).toISOString().slice(0, 16));
    const days = (last - first) / DAY_MS;
    const ticks = days < 7 ? { dtick: DAY_MS, tickformat: "%-d %b" } : { nticks: 7, tickformat: days < 200 ? "%-d %b" : days < 2000 ? "%b %Y" : "%Y" };
    return { type: "date", range, hoverformat: "%a %Y-%m-%d", fixedrange: false, ...ticks };
  }

  function line(view, name, y, decimals, style, more = {}) {
    const mode = view.dates.length > MOST_MARKED_DAYS ? "lines" : "lines+markers";
    return { name, x: view.dates, y, yhoverformat: `,.${decimals}f`, mode, line: { width: 1.8, ...style }, marker: { size: 4 }, ...more };
  }

  /** A line that is lifted between months, for a figure that starts again at each opening. */
  function monthly(trace) {
    const [x, y] = [[], []];
    trace.x.forEach((date, i) => {
      if (i && date.slice(0, 7) !== trace.x[i - 1].slice(0, 7)) [x, y].forEach((list) => list.push(null));
      x.push(date);
      y.push(trace.y[i]);
    });
    return { ...trace, x, y };
  }

  function breakage(view) {
    const y = scaled(view.column("breakage"), PER_MONEY);
    const daily = view.dates.length > MOST_BARS
      ? line(view, "On the day", y, MONEY_DECIMALS, { color: PALE_BLUE, width: 1 })
      : { type: "bar", name: "On the day", x: view.dates, y, yhoverformat: `,.${MONEY_DECIMALS}f`, marker: { color: PALE_BLUE } };
    const toDate = line(view, "Month to date", scaled(view.column("breakage_mtd"), PER_MONEY), MONEY_DECIMALS, { color: BLUE });
    return draw("breakage", [daily, monthly(toDate)], dateAxis(view));
  }

  /** A measure with its levels as they stood on each day. A two-sided level is drawn on each side that the measure visits. */
  function againstLimit(id, view, measure) {
    const values = scaled(view.column(measure.column), measure.scale);
    const traces = [monthly(line(view, measure.label, values, measure.decimals, { color: BLUE }))];
    const sides = measure.twoSided ? [1, -1].filter((side) => values.some((value) => side * value > 0)) : [1];
    for (const [level, name, color, dash] of [["warning", "Warning", ORANGE, "dot"], ["breach", "Breach", RED, "dash"]]) {
      if (!(`${measure.column}_${level}` in view.columns)) continue;
      sides.forEach((side, i) => {
        const levels = scaled(view.column(`${measure.column}_${level}`), side * measure.scale);
        const style = { color, dash, width: 1.3, shape: "hv" };
        traces.push(line(view, name, levels, measure.decimals, style, { mode: "lines", showlegend: !i, hoverinfo: i ? "skip" : "all" }));
      });
    }
    return draw(id, traces, dateAxis(view), { rangemode: "tozero", ticksuffix: measure.suffix });
  }

  /** Dates are categories here, so that a weekend takes no room and a day with no figures stays blank. */
  function heatMap(view, prefix) {
    const tenors = tenorsOf(view.columns, prefix);
    const [scale, decimals] = prefix === "key_rate_gap" ? [1, 2] : [PER_MONEY, MONEY_DECIMALS / 2];
    const trace = {
      type: "heatmap",
      x: view.dates,
      y: tenors,
      z: tenors.map((tenor) => scaled(view.column(`${prefix}_${tenor}`), scale)),
      zmid: 0,
      colorscale: [[0, BLUE], [0.5, "#f4f6f8"], [1, ORANGE]],
      colorbar: { thickness: 10, outlinewidth: 0, tickformat: ",~f", xpad: 6, ypad: 0 },
      hoverongaps: false,
      hovertemplate: `%{x}, %{y}: %{z:,.${decimals}f}<extra></extra>`,
    };
    const width = byId("heat").clientWidth;
    if (width / view.dates.length > 42) Object.assign(trace, { texttemplate: `%{z:,.${decimals}f}`, textfont: { size: 10, color: INK }, opacity: 0.75 });
    const xaxis = { type: "category", nticks: Math.floor(width / 130) + 1, tickangle: 0, fixedrange: false };
    const yaxis = { type: "category", showgrid: false, tickformat: "", dtick: 1 };
    return draw("heat", [trace], xaxis, yaxis, { hovermode: "closest", margin: { l: 48, r: 12, t: 8, b: 28 } });
  }

  function lastDv01s(view) {
    const [tenors, last] = [tenorsOf(view.columns, "dv01"), view.column("pvfb").findLastIndex((value) => value !== null)];
    const at = (prefix) => tenors.map((tenor) => view.column(`${prefix}_${tenor}`)[last] ?? null);
    const [dv01, pvfb] = [at("dv01"), Math.abs(view.column("pvfb")[last])];
    const assets = at("key_rate_gap").map((gap, k) => (gap === null ? null : dv01[k] - gap * pvfb * almwatch.valuation.BP));
    const bars = (name, values, color) => ({ type: "bar", name, x: tenors, y: scaled(values, PER_MONEY), yhoverformat: `,.${MONEY_DECIMALS}f`, marker: { color } });
    const traces = [bars("Liabilities", dv01, BLUE), bars("Assets", assets, PALE_BLUE), bars("Drift", at("drift"), ORANGE)];
    return draw("dv01", traces, { type: "category", title: { text: view.dates[last], font: { size: 12 }, standoff: 4 } });
  }

  function values(view) {
    const of = (name, column, style) => line(view, name, scaled(view.column(column), PER_MONEY), 0, style);
    return draw("values", [of("PVFB", "pvfb", { color: BLUE }), of("Assets", "asset_value", { color: ORANGE, dash: "dot" })], dateAxis(view));
  }

  function duration(view) {
    return draw("duration", [line(view, "Duration", view.column("duration"), 2, { color: BLUE })], dateAxis(view));
  }

  /** The period's last two curves and its first, and the month's opening when the period ends on the latest day. */
  function curves(view) {
    const tenors = tenorsOf(view.rates, "rate");
    const quoted = view.dates.map((_, i) => i).filter((i) => tenors.some((tenor) => view.rates[`rate_${tenor}`][i] !== null));
    const on = (i) => [view.dates[i], tenors, tenors.map((tenor) => view.rates[`rate_${tenor}`][i])];
    const latest = data.blocks.map((block) => block.latest).find((day) => day?.date === view.dates.at(-1));
    const shown = [...new Set([...quoted.slice(-2).reverse(), ...(latest ? [] : quoted.slice(0, 1))])].map(on);
    if (latest) shown.push([`Opening, ${latest.openingDate}`, latest.tenors, latest.openingRates]);
    const styles = [{ color: BLUE, width: 2.2 }, { color: PALE_BLUE, dash: "dash" }, { color: ORANGE, dash: "dot" }];
    const traces = shown.map(([name, at, rates], i) => ({ name, x: at.map(years), y: scaled(rates, 100), yhoverformat: ".3f", mode: i ? "lines" : "lines+markers", line: styles[i], connectgaps: true }));
    return draw("curves", traces, { ticksuffix: "y", rangemode: "tozero" }, {}, { showlegend: true });
  }

  function keyRates(view) {
    const all = tenorsOf(view.rates, "rate");
    const tenors = [...new Set([0, 0.5, 0.85, 1].map((share) => all[Math.round(share * (all.length - 1))]))].filter(Boolean);
    const styles = [{ color: GREEN, dash: "dot" }, { color: ORANGE, dash: "dash" }, { color: BLUE }, { color: PURPLE, dash: "dashdot" }];
    const traces = tenors.map((tenor, i) => line(view, tenor, scaled(view.rates[`rate_${tenor}`], 100), 3, styles[i], view.dates.length > 1 && { mode: "lines" }));
    return draw("rates", traces, dateAxis(view));
  }

  return { againstLimit, breakage, curves, duration, heatMap, keyRates, lastDv01s, tenorsOf, values };
})();
