from proxies.fit import Observations, fit_proxy


def fit_model(model, domain, points, seed=0, options=None):
    """Fit to a model that maps Sobol points (n, D) to values (n,), or to a pair of values and slopes."""
    sample = domain.sample(points, seed)
    result = model(sample)
    return fit_proxy(domain, Observations(sample, *result if isinstance(result, tuple) else [result]), options)
