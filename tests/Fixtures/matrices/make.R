# Writes the tables of make.py as R's package Matrix saves them. Run it in this folder.
for (name in c("real", "whole", "flags", "gaps", "symmetric", "skew")) {
  table <- unname(as.matrix(read.csv(paste0(name, ".csv"), header = FALSE)))
  Matrix::writeMM(Matrix::Matrix(table, sparse = TRUE), paste0(name, "-r.mtx"))
}
