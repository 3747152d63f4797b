# Prints the median seconds of three runs of cv.glmnet on a CSV file, without reading.
# Usage: Rscript predicting.R FILE, whose response is y.
table <- read.csv(commandArgs(trailingOnly = TRUE)[1], check.names = FALSE, na.strings = "", stringsAsFactors = TRUE)
covariates <- table[names(table) != "y"]
x <- if (any(sapply(covariates, is.factor))) model.matrix(~., covariates)[, -1] else as.matrix(covariates)
suppressMessages(library(glmnet))
set.seed(1)
cat(median(replicate(3, system.time(cv.glmnet(x, table$y))[["elapsed"]])))
