"""An estimate gets draws or a covariance.

score, logit                                          one call for each family of estimators
bootstrap; ordinary, reshaped, numerical, m_out_of_n  the methods: ways to weight individuals
redo, disturb, curvature                              what the ordinary draws search, and the others
plan, units, steps                                    where draws run, and on what
scaling                                               how a score's draws are normalised
jackknife                                             the logits' covariance
draws, covariance, ratios                             what all that returns, and its intervals
"""
