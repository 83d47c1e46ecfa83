"""An estimate gets draws or a covariance.

bootstrap; ordinary, reshaped, numerical, m_out_of_n   the methods: ways to weight individuals
plan, units, steps                                     what is resampled and redone, and where
score, smoothed, logit                                 one call for each family of estimators
draws, covariance                                      what those return
"""
