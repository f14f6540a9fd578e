// A block's liabilities and assets in a moved market. The polynomial and its domain are those of proxies/proxy.py.
"use strict";

almwatch.valuation = (() => {
  const BP = 1e-4;
  const ROUNDING = 1e-9;
  const sum = (values) => values.reduce((total, value) => total + value, 0);
  const dot = (left, right) => sum(left.map((value, i) => value * right[i]));

  /** Legendre's polynomials at u, and their derivatives, up to this degree. */
  function legendre(u, degree) {
    const [values, slopes] = [[1, u], [0, 1]];
    for (let k = 1; k < degree; k++) {
      values.push(((2 * k + 1) * u * values[k] - k * values[k - 1]) / (k + 1));
      slopes.push(slopes[k - 1] + (2 * k + 1) * values[k]);
    }
    return { values, slopes };
  }

  /** The value and gradient at a point, and its `reach`: 0 at the domain's centre, and 1 at its edge. */
  function evaluate({ domain, exponents, coefficients }, point) {
    const offset = point.map((x, j) => x - domain.centre[j]);
    const scaled = domain.axes.map((axis, i) => dot(axis, offset) / domain.half_widths[i]);
    const degree = Math.max(...exponents.map((term) => Math.max(...term)));
    const tables = scaled.map((u) => legendre(u, degree));
    const product = (term, by) => term.reduce((total, k, i) => total * tables[i][i === by ? "slopes" : "values"][k], 1);
    const partial = (by) => dot(coefficients, exponents.map((term) => product(term, by)));
    const slopes = scaled.map((_, i) => partial(i) / domain.half_widths[i]);
    const gradient = point.map((_, j) => dot(slopes, domain.axes.map((axis) => axis[j])));
    const reach = Math.max(...scaled.map(Math.abs));
    return { value: partial(null), gradient, reach, inDomain: reach <= 1 + ROUNDING };
  }

  /** `driverMoves` is a Map by name. The drivers' effect is kept apart, because it is no part of breakage. */
  function byProxy(proxy, day, move, driverMoves) {
    const rates = day.rates.map((rate, k) => rate + move[k]);
    const [names, levels] = [proxy.domain.names.slice(rates.length), new Map(day.drivers)];
    const moved = evaluate(proxy, [...rates, ...names.map((name) => levels.get(name) + (driverMoves.get(name) ?? 0))]);
    const ratesAlone = evaluate(proxy, [...rates, ...names.map((name) => levels.get(name))]);
    return {
      pvfb: moved.value,
      dv01: moved.gradient.slice(0, rates.length).map((slope) => slope * BP),
      driverEffect: moved.value - ratesAlone.value,
      reach: Math.max(moved.reach, ratesAlone.reach),
      inDomain: moved.inDomain && ratesAlone.inDomain,
    };
  }

  /** For a day that no proxy valued: its DV01s, and the opening's second derivatives. */
  function byEstimate(hessian, day, move) {
    const bend = hessian.map((row) => dot(row, move));
    const pvfb = day.pvfb + dot(day.dv01, move) / BP + dot(move, bend) / 2;
    return { pvfb, dv01: day.dv01.map((dv01, k) => dv01 + bend[k] * BP), driverEffect: 0 };
  }

  /** As in monitor/assets.py: one convexity acts on the average move, weighted by the sizes of the DV01s. */
  function assets(day, move) {
    const sizes = day.rebalancedDv01.map((dv01) => (day.rebalancedDv01.some(Boolean) ? Math.abs(dv01) : 1));
    const weights = sizes.map((size) => size / sum(sizes));
    const [average, second] = [dot(weights, move), day.assetSecondDerivative];
    return {
      assetChange: dot(day.assetDv01, move) / BP + (second * average ** 2) / 2,
      assetDv01: day.assetDv01.map((dv01, k) => dv01 + second * average * weights[k] * BP),
    };
  }

  /** The block after a move of its key rates, in decimals, from those of its latest day. */
  function moved(model, day, move, driverMoves) {
    const liability =
      day.method === "proxy" ? byProxy(model.proxy, day, move, driverMoves) : byEstimate(model.hessian, day, move);
    const { assetChange, assetDv01 } = assets(day, move);
    return {
      ...liability,
      assetValue: day.assetValue + assetChange,
      breakage: liability.pvfb - liability.driverEffect - day.pvfb - assetChange,
      parallelDv01: sum(liability.dv01),
      duration: -sum(liability.dv01) / liability.pvfb / BP,
      durationGap: (sum(liability.dv01) - sum(assetDv01)) / Math.abs(liability.pvfb) / BP,
    };
  }

  return { BP, evaluate, moved };
})();
