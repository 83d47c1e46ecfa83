# Rscript deoptim.R ROWS.bin M K SEED prints the seconds that DEoptim took, then its coefficients.
if (!requireNamespace("DEoptim", quietly = TRUE)) quit(status = 3)
options(matprod = "blas")  # skips a scan for NaN before every product

arguments <- commandArgs(trailingOnly = TRUE)
m <- as.integer(arguments[2])
k <- as.integer(arguments[3])
rows <- matrix(readBin(arguments[1], "double", m * k), m, k, byrow = TRUE)
set.seed(as.integer(arguments[4]))

loss <- compiler::cmpfun(function(b) -sum(rows %*% b > 0))
control <- DEoptim::DEoptim.control(NP = 10 * k, itermax = 500, reltol = 1e-8, trace = FALSE)
time <- system.time(fit <- DEoptim::DEoptim(loss, rep(-3, k), rep(3, k), control))
cat(sprintf("%.17g", c(time[["elapsed"]], fit$optim$bestmem)))
