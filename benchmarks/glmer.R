# Rscript glmer.R ROWS.csv prints the seconds that glmer took, its log-likelihood, and then sigma.
# The file holds id, the outcome y, and every column of the model but the intercept.
if (!requireNamespace("lme4", quietly = TRUE)) quit(status = 3)

rows <- read.csv(commandArgs(trailingOnly = TRUE)[1])
x <- as.matrix(rows[setdiff(names(rows), c("id", "y"))])
# Its optimiser is quickest on uncorrelated columns, and without the numerical Hessian.
x <- qr.Q(qr(scale(x))) * sqrt(nrow(x))
control <- lme4::glmerControl("nloptwrap", calc.derivs = FALSE)
time <- system.time(
  fit <- lme4::glmer(y ~ x + (1 | id), rows, binomial("probit"), nAGQ = 25, control = control)
)
cat(sprintf("%.17g", c(time[["elapsed"]], logLik(fit), lme4::getME(fit, "theta"))))
