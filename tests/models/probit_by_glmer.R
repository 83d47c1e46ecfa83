# Prints the values that test_probit.py stores. Run it from the root of the repository.
suppressMessages(library(lme4))

d <- read.csv("twosms/datasets/union.csv")
d <- d[d$year >= 1980 + d$nr %% 3 & d$year <= 1987 - d$nr %% 4, ]  # late entry and attrition
first <- !duplicated(d$nr)
d$union.L1 <- c(NA, head(d$union, -1))
for (name in c("union", "married", "lwage")) {
  d[[paste0(name, ".first")]] <- ave(d[[name]], d$nr, FUN = function(v) v[1])
  d[[paste0(name, ".mean")]] <- ave(d[[name]], d$nr, FUN = function(v) mean(v[-1]))
}
fit <- glmer(
  union ~ married + lwage + I(year - 1980) + union.first + married.first + married.mean +
    lwage.first + lwage.mean + union.L1 + (1 | nr),
  d[!first, ], binomial("probit"), nAGQ = 25,
  control = glmerControl("bobyqa", tolPwrss = 1e-10, calc.derivs = FALSE)
)
print(packageVersion("lme4"))
print(round(cbind(c(fixef(fit), sigma = getME(fit, "theta"), loglik = logLik(fit))), 6))
