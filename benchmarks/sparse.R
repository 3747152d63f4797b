# Reads a Matrix Market file, and follows the lasso path to 50 terms. Prints the seconds of the path.
# Usage: Rscript sparse.R FILE, whose first column is the response.
suppressMessages(library(glmnet))
cells <- methods::as(Matrix::readMM(commandArgs(trailingOnly = TRUE)[1]), "CsparseMatrix")
y <- cells[, 1]
x <- cells[, -1]
cat(system.time(suppressWarnings(glmnet(x, y, dfmax = 50)))[["elapsed"]])
