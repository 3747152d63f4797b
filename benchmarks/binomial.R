# cv.glmnet on the designs of `benchmarks/run.sh promises family-recovery`. Usage: Rscript binomial.R
set.seed(1)
run <- function(distance) {
  x <- matrix(rnorm(1200 * 1000), 1200)
  y <- rbinom(1200, 1, plogis(rowSums(x[, 1:4])))
  if (distance > 0) {
    x[1:48, 1:4] <- x[1:48, 1:4] + distance
    y[1:48] <- 0
  }
  slopes <- coef(glmnet::cv.glmnet(x, y, family = "binomial", nlambda = 50), s = "lambda.min")[-1]
  true <- sum(slopes[1:4] != 0)
  false <- sum(slopes[-(1:4)] != 0)
  c(exact = true == 4 && false == 0, true = true, false = false, slope = mean(slopes[1:4]))
}
print(t(sapply(c(clean = 0, at3 = 3, at4.5 = 4.5, at10 = 10), function(d) rowMeans(replicate(10, run(d))))))
