# Writes r.txt: calls of R, with what they give. A matrix is written row by row.
# Run it in this folder. The data are those of generate.py and of remedies_test.go.

library(MASS)
library(mvtnorm)
library(truncnorm)

vec <- c(3, 1, 4, 1.5, 9, 2.6)
other <- c(2, 7, 1, 8, 2.5, 5)
shares <- c(0.2, 0.35, 0.45)
counts <- c(1, 2, 4)
mat <- rbind(c(4, 1, 7), c(2, 9, 3))
spd <- rbind(c(4, 1, 0.5), c(1, 3, 1), c(0.5, 1, 2))
fun <- function(x) sum(x^2) - 2

set.seed(1)

values <- expression(
  # These are refused, with a remedy.
  apply(mat, 1, fun), apply(mat, 2, fun), sapply(vec, fun), as.vector(mat),
  cbind(vec, other), rbind(vec, other), chol(spd), lchoose(7, 3), numeric(3), range(vec),
  dmultinom(counts, 7, counts), dmvnorm(shares, counts, spd),
  rowSums(mat), rowMeans(mat), colSums(mat), colMeans(mat), seq_len(3),
  weighted.mean(vec, other), which.max(vec), which.min(vec), dexp(2), pgamma(2, 3), qlnorm(0.3),

  # These are built in, and must mean the same.
  log(8, 2), log(8, base = 2), sign(-2), round(2.5), round(-3.5), atan2(1, -2), lgamma(-2.5), lbeta(2, 3),
  factorial(2.5), choose(7, 3), choose(4.5, 2), choose(3, 5), choose(3, -1),
  min(mat), max(vec), seq(2, 5), seq(5, 2), seq(0, 1, 0.3), seq(1, 10, by = 3), rep(counts, 2), length(vec),
  sum(mat), prod(vec), mean(mat), sd(vec), sd(mat), var(vec), cov(vec, other), cor(vec, other), median(vec),
  any(vec > 8), all(vec > 2), cumsum(vec), cumprod(vec), cummax(vec), cummin(vec), diff(vec), sort(vec),
  rank(vec > 2), order(vec > 2), rev(vec), quantile(vec, 0.3), outer(counts, vec),
  solve(spd), solve(spd, counts), diag(2), diag(counts), diag(spd),
  dnorm(2, 1, 3), pnorm(2, sd = 3), qnorm(0.3, 1, 3)
)

draws <- expression(
  mvrnorm(1, counts, spd), rmvnorm(1, counts, spd), rmultinom(1, 7, counts), sample.int(6, 2), rnorm(1, 1, 3)
)

# No two parameters are alike, so that a swap would show.
laws <- c(
  beta = "2, 5", binom = "10, 0.3", cauchy = "1, 3", chisq = "3", exp = "3", f = "5, 9", gamma = "2.5, 3",
  geom = "0.35", hyper = "7, 12, 6", lnorm = "1, 0.5", logis = "1, 3", nbinom = "3, 0.4", pois = "3.3",
  t = "4", truncnorm = "-0.5, 4, 1, 3", unif = "2, 3", weibull = "1.5, 3"
)
for (stem in names(laws)) {
  call <- function(prefix, first) parse(text = sprintf("%s%s(%s, %s)", prefix, stem, first, laws[stem]))
  point <- round(eval(call("q", 0.6)), 1)
  values <- c(values, call("d", point), call("p", point), call("q", 0.3))
  draws <- c(draws, call("r", 1))
}

line <- function(call, sign, numbers) {
  paste(deparse(call), sign, paste(sprintf("%.12g", as.numeric(t(numbers))), collapse = " "))
}

# Of a vector, those of its first element. The levels keep off the jumps of the discrete laws.
quantiles_of_draws <- function(call) {
  quantile(replicate(200000, eval(call)[1]), c(0.25, 0.44, 0.75), type = 1)
}

writeLines(c(
  paste0("# From generate.R, with ", R.version.string, "."),
  sapply(values, function(call) line(call, "==", eval(call))),
  sapply(draws, function(call) line(call, "~~", quantiles_of_draws(call)))
), "r.txt")
