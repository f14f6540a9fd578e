// The key-rate sliders, and what the block is worth where they stand.
"use strict";

(() => {
  const { data, byId, element, load, show, updater, valuation } = almwatch;
  const { BP } = valuation;
  const WIDEST_BP = 200;
  const TRUSTED_ESTIMATE_BP = 50;
  const DRIVER_STEPS_TO_EDGE = 50;
  const chosen = () => data.blocks[byId("slider-block").value];
  const signed = (value, decimals) => show(value, decimals, "exceptZero");
  let model, day, before, parallel, keyRates, drivers;

  function slider(label, steps) {
    const input = element("input", { type: "range", min: -steps, max: steps, value: 0, ariaLabel: label });
    input.oninput = revalue;
    const text = element("span", {});
    byId("moves").append(element("label", { className: "move" }, element("span", {}, label), input, text));
    const tell = (words) => (text.textContent = input.ariaValueText = words);
    return { steps: () => input.valueAsNumber, tell };
  }

  function build(loaded) {
    [model, day] = [loaded, chosen().latest];
    before = valuation.moved(model, day, day.rates.map(() => 0), new Map());
    byId("moves").replaceChildren();
    parallel = slider("Parallel", WIDEST_BP);
    keyRates = day.tenors.map((tenor) => slider(tenor, WIDEST_BP));
    const names = day.method === "proxy" ? model.proxy.domain.names.slice(day.tenors.length) : [];
    drivers = names.map((name, i) => {
      const step = model.proxy.domain.half_widths[day.tenors.length + i] / DRIVER_STEPS_TO_EDGE;
      return { name, step, ...slider(name, 2 * DRIVER_STEPS_TO_EDGE) };
    });
    const assets = day.assetsMatched ? "are taken as matched, for want of data" : "move by their DV01s and convexity";
    byId("slider-note").textContent =
      `Moves are from the market of ${day.date}, and add to the parallel one. The assets ${assets}.`;
    revalue();
  }

  function revalue() {
    const move = keyRates.map((keyRate) => (parallel.steps() + keyRate.steps()) * BP);
    const driverMoves = new Map(drivers.map((driver) => [driver.name, driver.steps() * driver.step]));
    parallel.tell(`${signed(parallel.steps(), 0)} bp`);
    const percent = (k) => show((day.rates[k] + move[k]) * 100, 2);
    keyRates.forEach(({ tell }, k) => tell(`${signed(move[k] / BP, 0)} bp to ${percent(k)}%`));
    const levels = new Map(day.drivers);
    drivers.forEach(({ name, tell }) => tell((levels.get(name) + driverMoves.get(name)).toPrecision(4)));
    const after = valuation.moved(model, day, move, driverMoves);
    showTrust(after, move);
    showOutcome(after);
  }

  function trust(after, move) {
    if (day.method === "proxy") {
      const reach = `${show(after.reach * 100, 0)}% of the way from its centre to its edge`;
      if (after.inDomain) return ["calm", "✓ Inside the proxy's domain:", `${reach}.`];
      const advice = "These figures are extrapolated; “almwatch what-if” uses the full model, where there is one.";
      return ["alarm", "✕ Outside the proxy's domain:", `${reach}. ${advice}`];
    }
    const valuer = day.method === "full model" ? "The full model" : `With no proxy, ${day.method}`;
    const how = `${valuer} valued this day, and a browser cannot run it.`;
    if (move.some((size) => Math.abs(size) > (TRUSTED_ESTIMATE_BP + 0.5) * BP)) {
      return ["alarm", "✕ A rough estimate.", `${how} Beyond ${TRUSTED_ESTIMATE_BP} bp, use “almwatch what-if”.`];
    }
    return ["", "▲ An estimate", `from the day's DV01s and the opening's convexity. ${how}`];
  }

  function showTrust(after, move) {
    const [tone, lead, text] = trust(after, move);
    byId("trust").className = `notice ${tone}`;
    byId("trust").replaceChildren(element("b", {}, lead), ` ${text}`);
  }

  function showOutcome(after) {
    const { currency, unit, multiple } = data.money;
    const cell = (text) => element("td", { className: "number" }, text);
    const row = (label, texts) => element("tr", {}, element("th", { scope: "row" }, label), ...texts.map(cell));
    const level = (label, name, scale, decimals) => {
      const [was, is] = [before[name] / scale, after[name] / scale];
      return row(label, [show(was, decimals), show(is, decimals), signed(is - was, decimals)]);
    };
    byId("outcome").tBodies[0].replaceChildren(
      level(`PVFB (${unit})`, "pvfb", multiple, 0),
      ...(drivers.length ? [row("of which from drivers", ["", "", signed(after.driverEffect / multiple, 0)])] : []),
      level(`Assets (${unit})`, "assetValue", multiple, 0),
      level(`Liability DV01 (${unit} per bp)`, "parallelDv01", multiple, 1),
      level("Duration (years)", "duration", 1, 2),
      level("Duration gap (years)", "durationGap", 1, 2),
    );
    const amount = Math.abs(after.breakage);
    const size = `${currency} ${show(amount, 0)} (${show(amount / day.size / BP, 2)}\u00a0bp)`;
    const outcome = Math.round(after.breakage) ? `a ${after.breakage > 0 ? "loss" : "gain"} of ${size}` : "nil";
    byId("slider-breakage").textContent = `Breakage: ${outcome}`;
  }

  const start = updater(byId("sliders"), () => load(...chosen().model), build);
  byId("slider-block").onchange = byId("reset").onclick = start;
  start();
})();
