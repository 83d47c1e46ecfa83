"""Check the built example against the same calls from Python."""

import jackknife
import numpy as np

import twosms

rows = np.random.default_rng(0).standard_normal((40, 3)) + 0.4
signs = np.array([[1.0, 0, 0], [0, -1, 0]])
coefs, scores = jackknife.leave_one_out(rows, signs)
wanted = twosms.maximize_score_batch(rows, 1 - np.eye(len(rows)), constraints=signs)
np.testing.assert_array_equal(coefs, [solution.coef for solution in wanted])
np.testing.assert_array_equal(scores, [solution.score for solution in wanted])

rows[3, 1] = np.nan
np.testing.assert_raises_regex(ValueError, "NaN", jackknife.leave_one_out, rows, signs)
print("The compiled interface agrees with Python.")
