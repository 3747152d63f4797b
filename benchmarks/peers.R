# Times one peer on data that is in memory, and prints its seconds, its last lambda and the columns that it chose.
# Usage: Rscript peers.R PEER FILE ROWS COLUMNS, where FILE holds y and then each covariate as doubles.
args <- commandArgs(trailingOnly = TRUE)
n <- as.integer(args[3])
p <- as.integer(args[4])
input <- file(args[2], "rb")
y <- readBin(input, "double", n)
x <- readBin(input, "double", as.double(n) * p)
dim(x) <- c(n, p)
close(input)
suppressMessages({
  library(glmnet)
  library(MASS)
})
set.seed(1)
lambda <- 0

seconds <- system.time(chosen <- switch(args[1],
  glmnet = {
    fit <- glmnet(x, y)
    lambda <- min(fit$lambda)
    which(fit$beta[, length(fit$lambda)] != 0)
  },
  cv.glmnet = which(coef(cv.glmnet(x, y), s = "lambda.min")[-1] != 0),
  rlm = {
    t <- vapply(seq_len(p), function(j) summary(rlm(cbind(1, x[, j]), y))$coefficients[2, 3], 0)
    which(abs(t) > qnorm(1 - 0.05 / p))
  }
))[["elapsed"]]
cat(seconds, lambda, chosen, "\n")
