"""The tools for decisions: trades, replays, shocks, dedicated portfolios, risk and capital."""
