# Reads a CSV file on all cores, and follows the lasso path to 20 terms. Prints the seconds of the path, and its terms.
# Usage: Rscript headline.R FILE, whose first column is the response.
table <- data.table::fread(commandArgs(trailingOnly = TRUE)[1], nThread = parallel::detectCores())
y <- table[[1]]
x <- as.matrix(table[, -1])
suppressMessages(library(glmnet))
seconds <- system.time(fit <- suppressWarnings(glmnet(x, y, dfmax = 20)))[["elapsed"]]
cat(seconds, colnames(x)[fit$beta[, length(fit$lambda)] != 0], "\n")
